package main

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/go-ldap/ldap/v3"
	"golang.org/x/sync/errgroup"

	"example.com/ambit/internal/rig"
)

// Many adds in flight share each sync of the store.
const (
	loadConnections = 16
	loadPipeline    = 16
	loadTime        = time.Hour
)

// loadAmbit makes a store in dir, through a server of its own that it stops again.
func loadAmbit(ctx context.Context, binary, dir string, p population) (err error) {
	if err := rig.InitAmbit(ctx, binary, dir, password); err != nil {
		return err
	}
	ambit, err := rig.StartAmbit(ctx, binary, "--data", dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, ambit.Stop()) }()

	privileges := attribute("ambitPrivilege", "view-user", "create-user", "update-user", "delete-user", "set-password")
	ordered := slices.AppendSeq(slices.Collect(p.containers()), slices.Values(administrators(privileges)))
	if err := addAll(ctx, ambit.LDAP, slices.Values(ordered), 1, 1); err != nil {
		return err
	}
	return addAll(ctx, ambit.LDAP, p.accounts(), loadConnections, loadPipeline)
}

// addAll adds the entries over several connections, with up to depth in flight on each.
func addAll(ctx context.Context, address string, entries iter.Seq[ldap.AddRequest], connections, depth int) error {
	group, ctx := errgroup.WithContext(ctx)
	queue := make(chan ldap.AddRequest, connections*depth)
	for range connections {
		group.Go(func() error { return addFrom(ctx, address, queue, depth) })
	}
	group.Go(func() error {
		defer close(queue)
		for e := range entries {
			select {
			case queue <- e:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return group.Wait()
}

func addFrom(ctx context.Context, address string, queue <-chan ldap.AddRequest, depth int) error {
	c, err := connect(ctx, address, rig.FirstAdministrator, loadTime)
	if err != nil {
		return err
	}
	defer c.close()
	inFlight := 0
	awaitUntil := func(left int) error {
		for ; inFlight > left; inFlight-- {
			if err := c.await(0, nil); err != nil {
				return err
			}
		}
		return nil
	}
	for e := range queue {
		c.add(e)
		inFlight++
		if err := awaitUntil(depth - 1); err != nil {
			return err
		}
	}
	return awaitUntil(0)
}
