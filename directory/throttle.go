package directory

import (
	"cmp"
	"context"
	"net/netip"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// maxTracked bounds each table that strangers can fill.
const maxTracked = 1 << 16

// One address may have maxChecks passwords waiting, but only a few in the
// hasher's queue, so that those of other addresses do not wait behind them all.
const (
	maxChecks       = 64
	maxQueuedChecks = 4
)

type addressChecks struct {
	count  int
	queued chan struct{}
}

// rateLimiter counts events by source address in fixed windows.
type rateLimiter struct {
	Throttle
	replaced atomic.Pointer[Throttle] // once set, it counts in place of that

	mu      sync.Mutex
	windows map[netip.Addr]window
	checks  map[netip.Addr]*addressChecks // of passwords, running or waiting
}

type window struct {
	ends  time.Time
	count int
}

// network treats an IPv6 /64 as one address, since a single host usually has it all.
func network(address netip.Addr) netip.Addr {
	address = address.Unmap()
	if address.Is6() {
		prefix, _ := address.WithZone("").Prefix(64)
		return prefix.Addr()
	}
	return address
}

// setLimit replaces the limit. The counts stay.
func (t *rateLimiter) setLimit(limit *Throttle) { t.replaced.Store(limit) }

func (t *rateLimiter) limit() *Throttle { return cmp.Or(t.replaced.Load(), &t.Throttle) }

func (t *rateLimiter) applies(address netip.Addr) bool {
	address = address.Unmap().WithZone("") // no prefix contains an address with a zone
	limit := t.limit()
	return limit.Failures > 0 && !slices.ContainsFunc(limit.Exempt, func(p netip.Prefix) bool { return p.Contains(address) })
}

// exhausted reports whether an address has reached the limit.
func (t *rateLimiter) exhausted(address netip.Addr, now time.Time) bool {
	if !t.applies(address) {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	w := t.windows[network(address)]
	return now.Before(w.ends) && w.count >= t.limit().Failures
}

// add counts an event, and returns how many the window has.
func (t *rateLimiter) add(address netip.Addr, now time.Time) int {
	if !t.applies(address) {
		return 0
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	w := t.windows[network(address)]
	if !now.Before(w.ends) {
		w = window{ends: now.Add(t.limit().Window)}
	}
	w.count++
	t.windows = remember(t.windows, network(address), w)
	return w.count
}

// beginCheck reports whether an address may have one more password checked. Failures
// count only afterwards, and until then one address could fill the hasher's queue.
func (t *rateLimiter) beginCheck(address netip.Addr) (end func(), ok bool) {
	if !t.applies(address) {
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
	if checks.count >= maxChecks {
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

// queue waits until a check that has begun may go to the hasher.
func (t *rateLimiter) queue(ctx context.Context, address netip.Addr) (leave func(), err error) {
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

// allow counts an event and reports whether it is within the limit.
func (t *rateLimiter) allow(address netip.Addr, now time.Time) bool {
	return t.add(address, now) <= t.limit().Failures
}

// remember sets a key in a bounded table. In a full one a random key gives way.
func remember[K comparable, V any](table map[K]V, key K, value V) map[K]V {
	if table == nil {
		table = map[K]V{}
	}
	if _, known := table[key]; !known && len(table) >= maxTracked {
		for other := range table {
			delete(table, other)
			break
		}
	}
	table[key] = value
	return table
}
