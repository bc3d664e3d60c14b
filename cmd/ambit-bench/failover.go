package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/internal/rig"
)

const (
	failoverName     = "failover"
	failoverTarget   = 3 * time.Second
	failoverPassword = "a password for the failover"
	failoverPatience = time.Minute
)

// trio is a cluster of three, by the names of its nodes.
type trio struct {
	*bench
	nodes map[string]*rig.Ambit
}

func (t *trio) data(name string) string { return filepath.Join(t.scratch, "node-"+name) }

func (t *trio) start(ctx context.Context, name string) error {
	node, err := rig.StartAmbit(ctx, t.ambit, "--data", t.data(name))
	if err == nil {
		t.nodes[name] = node
	}
	return err
}

// measureFailover kills the leader once a round, and notes how long a client of another node could not write.
func (b *bench) measureFailover(ctx context.Context) error {
	t := &trio{bench: b, nodes: map[string]*rig.Ambit{}}
	defer func() {
		for _, node := range t.nodes {
			node.Kill()
		}
	}()
	if err := t.form(ctx); err != nil {
		return err
	}
	gaps := make([]time.Duration, b.rounds)
	for i := range gaps {
		var err error
		if gaps[i], err = t.killLeader(ctx); err != nil {
			return fmt.Errorf("workload %s: %w", failoverName, err)
		}
		b.progress.Printf("%s: writes resumed after %.2f s", failoverName, gaps[i].Seconds())
	}
	b.report.Notes = append(b.report.Notes, failoverNote(gaps))
	return nil
}

func failoverNote(gaps []time.Duration) string {
	slices.Sort(gaps)
	median, worst, result := (gaps[(len(gaps)-1)/2]+gaps[len(gaps)/2])/2, gaps[len(gaps)-1], "met"
	if worst > failoverTarget {
		result = "**missed**"
	}
	return fmt.Sprintf("Failover: writes resume %.2f s after the leader of three nodes is killed (median of %d; worst %.2f s; at most %s: %s)",
		median.Seconds(), len(gaps), worst.Seconds(), failoverTarget, result)
}

func (t *trio) form(ctx context.Context) error {
	seat := func(name string) []string { return []string{"--name", name, "--address", "127.0.0.1:0"} }
	if err := rig.InitAmbit(ctx, t.ambit, t.data("a"), failoverPassword); err != nil {
		return err
	}
	if _, err := rig.Cluster(ctx, t.ambit, append([]string{"init", "--data", t.data("a")}, seat("a")...)...); err != nil {
		return err
	}
	if err := t.start(ctx, "a"); err != nil {
		return err
	}
	for _, name := range []string{"b", "c"} {
		join := func() error { return rig.JoinCluster(ctx, t.ambit, t.data("a"), t.data(name), seat(name)...) }
		if err := persist(ctx, 100*time.Millisecond, join); err != nil {
			return err
		}
		if err := t.start(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

// whole waits until all three vote and are ready, and names the leader and a follower.
func (t *trio) whole(ctx context.Context) (leader, follower string, err error) {
	err = persist(ctx, 100*time.Millisecond, func() error {
		status, err := rig.ClusterStatus(ctx, t.ambit, t.data("a"))
		for _, m := range status.Members {
			if !m.Ready || m.Role == cluster.RoleJoining || !status.Quorum {
				return errors.New(m.Name + " is not ready")
			}
			leader = status.Leader
			if m.Name != leader {
				follower = m.Name
			}
		}
		return err
	})
	return leader, follower, err
}

func (t *trio) killLeader(ctx context.Context) (gap time.Duration, err error) {
	leader, follower, err := t.whole(ctx)
	if err != nil {
		return 0, err
	}
	conn, err := ldap.DialURL("ldap://" + t.nodes[follower].LDAP)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	conn.SetTimeout(failoverPatience)
	write := func() error {
		request := ldap.NewModifyRequest(rig.FirstAdministrator, nil)
		request.Replace("description", []string{time.Now().String()})
		return conn.Modify(request)
	}
	if err := conn.Bind(rig.FirstAdministrator, failoverPassword); err != nil {
		return 0, err
	}
	if err := persist(ctx, 5*time.Millisecond, write); err != nil {
		return 0, err
	}
	killed := time.Now()
	t.nodes[leader].Kill()
	if err := persist(ctx, 5*time.Millisecond, write); err != nil {
		return 0, err
	}
	gap = time.Since(killed)
	return gap, t.start(ctx, leader)
}

// persist tries until it succeeds, or patience runs out.
func persist(ctx context.Context, pause time.Duration, try func() error) error {
	for deadline := time.Now().Add(failoverPatience); ; time.Sleep(pause) {
		if err := try(); err == nil || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
	}
}
