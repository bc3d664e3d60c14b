package authn

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// Only a leader can count guesses for all nodes. So a bind waits out an election.
// If no leader comes of it, each node answers its share of the guesses that an
// account has left, and hands them in when there is a leader again.

const electionPause = 50 * time.Millisecond

var errNoShare = proto.Refuse(proto.Unavailable, "this node has no leader to count failed binds, and checks no more passwords for this name until it has: try again, or on another node")

// leaderless is what a node keeps while it cannot reach a leader.
type leaderless struct {
	handing sync.Mutex // held while guesses go to the leader, so that none goes twice

	mu    sync.Mutex
	since time.Time // zero while there is a leader

	accounts map[place.ID]guesses
	names    map[string]guesses // apart, so that a flood of unknown names drops no account's count
}

// guesses are the wrong ones that this node has answered alone.
type guesses struct {
	count int
	last  Attempt
}

// commitBindInCluster is commitBind on a node of a cluster.
func (svc *Service) commitBindInCluster(ctx context.Context, a *Attempt, wasLocked bool) (*session.Caller, error) {
	for began := time.Now(); ; {
		// Earlier guesses go first, since they may lock the account.
		err := svc.handIn(ctx, a)
		var c *session.Caller
		if err == nil {
			c, err = svc.askLeader(ctx, a, wasLocked)
		}
		switch {
		case !isOutage(err):
			return c, err
		case svc.Fresh() != nil:
			return nil, svc.Fresh()
		case a.isRightKey() || svc.Rules().Lockout.Threshold == 0:
			return svc.decideUnstored(ctx, a, wasLocked)
		case max(svc.leaderlessFor(), time.Since(began)) >= svc.Node.LongestElection():
			return svc.decideWithinShare(ctx, a, wasLocked)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(electionPause):
		}
	}
}

func isOutage(err error) bool { return err != nil && proto.FaultOf(err) == proto.Unavailable }

// leaderlessFor notes that no leader was reached, and returns how long that has been so.
func (svc *Service) leaderlessFor() time.Duration {
	l := &svc.leaderless
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.since.IsZero() {
		l.since, l.accounts = time.Now(), map[place.ID]guesses{}
		svc.Node.Insist(svc.handInAll)
	}
	return time.Since(l.since)
}

// shareOf divides guesses among the nodes, so that the shares add up to just that many.
func shareOf(left int, status cluster.Status) int {
	nodes := len(status.Members)
	rank := slices.IndexFunc(status.Members, func(m cluster.Member) bool { return m.Name == status.Node })
	if rank < 0 {
		return 0
	}
	return (left + nodes - 1 - rank) / nodes
}

// decideWithinShare answers a bind with no leader. Past its share it gives one answer whatever the password.
func (svc *Service) decideWithinShare(ctx context.Context, a *Attempt, wasLocked bool) (*session.Caller, error) {
	var left int
	err := svc.Inspect(ctx, func(v *view.Viewer) error {
		lock := svc.lockOf(v, a, v.Raw.Entry(a.Account))
		if lock.At != 0 {
			return proto.ErrLocked
		}
		left = max(1, svc.Rules().Lockout.Threshold-int(lock.Count))
		return nil
	})
	l := &svc.leaderless
	l.mu.Lock()
	defer l.mu.Unlock()
	if err == nil && (l.since.IsZero() || l.of(a).count >= shareOf(left, svc.Node.Status())) {
		err = errNoShare
	}
	if err != nil {
		svc.FailedBinds.Add(a.Request.Origin.Address, svc.Options.Now())
		return nil, err
	}
	c, verdict := svc.decideUnstored(ctx, a, wasLocked)
	switch {
	case verdict == nil:
		l.add(a, -l.of(a).count) // only failures in a row count
	case errors.Is(verdict, proto.ErrWrongPassword):
		l.add(a, 1)
	}
	return c, verdict
}

// handInAll has the leader count all that this node has answered alone.
func (svc *Service) handInAll(ctx context.Context) error {
	// Any harmless write shows whether there is a leader that can store one.
	if err := svc.PruneSessionsOp.Call(ctx, nil, nil); isOutage(proto.Translate(err)) {
		return err
	}
	l := &svc.leaderless
	l.mu.Lock()
	all := slices.AppendSeq(slices.Collect(maps.Values(l.accounts)), maps.Values(l.names))
	l.mu.Unlock()
	for _, g := range all {
		if err := svc.handIn(ctx, &g.last); err != nil {
			return err
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.accounts)+len(l.names) > 0 {
		return errNoShare // some were answered meanwhile
	}
	l.since = time.Time{}
	return nil
}

// handIn has the leader count and audit the guesses at the attempt's account.
// Each stays on this node's count until the leader has it.
func (svc *Service) handIn(ctx context.Context, a *Attempt) error {
	l := &svc.leaderless
	if l.peek(a).count == 0 {
		return nil
	}
	l.handing.Lock()
	defer l.handing.Unlock()
	for g := l.peek(a); g.count > 0; g = l.peek(a) {
		if _, err := svc.askLeader(ctx, &g.last, false); isOutage(err) {
			return err
		}
		l.mu.Lock()
		l.add(a, -1)
		l.mu.Unlock()
	}
	return nil
}

func (l *leaderless) peek(a *Attempt) guesses {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.of(a)
}

// of needs the lock, as add does.
func (l *leaderless) of(a *Attempt) guesses {
	if a.Account == 0 {
		return l.names[a.NameKey]
	}
	return l.accounts[a.Account]
}

// add changes the count of the attempt's account or name.
func (l *leaderless) add(a *Attempt, n int) {
	g := l.of(a)
	g.count += n
	if n > 0 {
		g.last = Attempt{
			Request: proto.BindRequest{Origin: a.Request.Origin}, Account: a.Account, NameKey: a.NameKey,
			Name: a.Name, Method: a.Method, Late: true, console: a.console,
		}
	}
	switch {
	case a.Account == 0 && g.count > 0:
		l.names = ratelimit.Remember(l.names, a.NameKey, g)
	case a.Account == 0:
		delete(l.names, a.NameKey)
	case g.count > 0:
		l.accounts[a.Account] = g
	default:
		delete(l.accounts, a.Account)
	}
}
