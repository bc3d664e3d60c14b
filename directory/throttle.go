package directory

import (
	"cmp"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// maxTracked bounds each table that strangers can fill.
const maxTracked = 1 << 16

// maxChecks is how many passwords one address may have in the hasher at once.
const maxChecks = 64

// Throttle limits the failed binds from one address, whatever names they try.
type Throttle struct {
	Failures int // in a window; 0 sets no limit
	Window   time.Duration
	Exempt   []netip.Prefix
}

// tally counts events by source address in fixed windows.
type tally struct {
	Throttle
	replaced atomic.Pointer[Throttle] // once set, it counts in place of that

	mu      sync.Mutex
	windows map[netip.Addr]window
	checks  map[netip.Addr]int // of passwords, running or waiting
}

type window struct {
	ends  time.Time
	count int
}

// network treats an IPv6 /64 as one address, since a single host usually has it all.
func network(address netip.Addr) netip.Addr {
	if address = address.Unmap(); address.Is6() {
		prefix, _ := address.WithZone("").Prefix(64)
		return prefix.Addr()
	}
	return address
}

func (t *tally) limit() *Throttle { return cmp.Or(t.replaced.Load(), &t.Throttle) }

func (t *tally) applies(address netip.Addr) bool {
	address = address.Unmap().WithZone("") // no prefix contains an address with a zone
	limit := t.limit()
	return limit.Failures > 0 && !slices.ContainsFunc(limit.Exempt, func(p netip.Prefix) bool { return p.Contains(address) })
}

// exhausted reports whether an address has reached the limit.
func (t *tally) exhausted(address netip.Addr, now time.Time) bool {
	if !t.applies(address) {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	w := t.windows[network(address)]
	return now.Before(w.ends) && w.count >= t.limit().Failures
}

// add counts an event, and returns how many the window has.
func (t *tally) add(address netip.Addr, now time.Time) int {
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
func (t *tally) beginCheck(address netip.Addr) (end func(), ok bool) {
	if !t.applies(address) {
		return func() {}, true
	}
	address = network(address)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.checks[address] >= maxChecks {
		return nil, false
	}
	if t.checks == nil {
		t.checks = map[netip.Addr]int{}
	}
	t.checks[address]++
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.checks[address]--; t.checks[address] == 0 {
			delete(t.checks, address)
		}
	}, true
}

// allow counts an event and reports whether it is within the limit.
func (t *tally) allow(address netip.Addr, now time.Time) bool {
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
