package ratelimit

import (
	"context"
	"net/netip"
	"runtime"
)

// One address may have MaxChecks passwords waiting, but only a few in the
// hasher's queue, so that those of other addresses do not wait behind them all.
const (
	MaxChecks       = 64
	maxQueuedChecks = 4
)

type addressChecks struct {
	count  int
	queued chan struct{}
}

// BeginCheck reports whether an address may have one more password checked. Failures
// count only afterwards, and until then one address could fill the hasher's queue.
func (t *Limiter) BeginCheck(address netip.Addr) (end func(), ok bool) {
	if !t.Applies(address) {
		return func() {}, true
	}
	address = network(address)
	t.mu.Lock()
	defer t.mu.Unlock()
	checks := t.checks[address]
	if checks == nil {
		checks = (&addressChecks{queued: make(chan struct{}, max(maxQueuedChecks, runtime.GOMAXPROCS(0)))})
		if t.checks == nil {
			t.checks = map[netip.Addr]*addressChecks{}
		}
		t.checks[address] = checks
	}
	if checks.count >= MaxChecks {
		return nil, false
	}
	checks.count++
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		checks.count--
		if checks.count == 0 {
			delete(t.checks, address)
		}
	}, true
}

// Queue waits until a check that has begun may go to the hasher.
func (t *Limiter) Queue(ctx context.Context, address netip.Addr) (leave func(), err error) {
	t.mu.Lock()
	checks := t.checks[network(address)]
	t.mu.Unlock()
	if checks == nil {
		return func() {}, nil
	}
	select {
	case checks.queued <- struct{}{}:
		return func() { <-checks.queued }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
