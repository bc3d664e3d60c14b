package ratelimit

import (
	"cmp"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/internal/proto"
)

// Limiter counts events by source address in fixed windows.
type Limiter struct {
	proto.Throttle
	replaced atomic.Pointer[proto.Throttle] // once set, it counts in place of that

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

// SetLimit replaces the limit. The counts stay.
func (t *Limiter) SetLimit(limit *proto.Throttle) { t.replaced.Store(limit) }

// Limit returns the limit in force.
func (t *Limiter) Limit() *proto.Throttle { return cmp.Or(t.replaced.Load(), &t.Throttle) }

// Applies reports whether an address is counted at all.
func (t *Limiter) Applies(address netip.Addr) bool {
	address = address.Unmap().WithZone("") // no prefix contains an address with a zone
	limit := t.Limit()
	return limit.Failures > 0 && !slices.ContainsFunc(limit.Exempt, func(p netip.Prefix) bool { return p.Contains(address) })
}

// Exhausted reports whether an address has reached the limit.
func (t *Limiter) Exhausted(address netip.Addr, now time.Time) bool {
	if !t.Applies(address) {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	w := t.windows[network(address)]
	return now.Before(w.ends) && w.count >= t.Limit().Failures
}

// Add counts an event, and returns how many the window has.
func (t *Limiter) Add(address netip.Addr, now time.Time) int {
	if !t.Applies(address) {
		return 0
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	w := t.windows[network(address)]
	if !now.Before(w.ends) {
		w = window{ends: now.Add(t.Limit().Window)}
	}
	w.count++
	t.windows = Remember(t.windows, network(address), w)
	return w.count
}

// Allow counts an event and reports whether it is within the limit.
func (t *Limiter) Allow(address netip.Addr, now time.Time) bool {
	return t.Add(address, now) <= t.Limit().Failures
}
