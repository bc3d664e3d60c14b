package search

import (
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/budget"
)

// What sorting may hold in the whole process.
const (
	maxSortingBytes = 128 << 20 // for the searches that are running
	maxKeptBytes    = 64 << 20  // for those between two pages

	freeSortBytes = 32 << 10 // a small sort is never refused
	sortRowBytes  = 64       // with the room that a growing slice leaves
	sortKeyBytes  = 32       // beside its text
	locationBytes = 16
	keptBytes     = 4 << 10 // counted for each kept list, which bounds their number
)

var (
	sorting = budget.Budget{Size: maxSortingBytes}
	kept    keptOrders

	errTooManySorts = proto.Refuse(proto.Busy, "too many entries are being sorted: try again shortly")
	errOrderDropped = proto.Refuse(proto.Unwilling, "too many sorted searches are unfinished, and this one was dropped: start again")
)

// sortMemory is what one search holds.
type sortMemory struct {
	budget.Share
	uncounted int64
}

func (m *sortMemory) add(bytes int) error {
	m.uncounted += int64(bytes)
	if m.uncounted < freeSortBytes {
		return nil
	}
	if !m.Take(&sorting, m.uncounted) {
		return errTooManySorts
	}
	m.uncounted = 0
	return nil
}

func (r sortRow) bytes() int {
	size := sortRowBytes
	for _, key := range r.keys {
		size += sortKeyBytes
		if key != nil {
			size += len(*key)
		}
	}
	return size
}

// keptOrder is the result of a sorted search, which its cursors share. It is nil once it is dropped.
type keptOrder = atomic.Pointer[[]store.Location]

// keptOrders knows the orders that cursors hold, oldest first. Cursors are never closed, so it holds them weakly.
type keptOrders struct {
	mu     sync.Mutex
	orders []weakOrder
	bytes  int
}

type weakOrder struct {
	weak.Pointer[keptOrder]
	bytes int
}

// keep drops the oldest orders if there is no room for this one.
func (k *keptOrders) keep(locations []store.Location) *keptOrder {
	order, size := new(keptOrder), keptBytes+len(locations)*locationBytes
	order.Store(&locations)
	k.mu.Lock()
	defer k.mu.Unlock()
	k.bytes += size
	if k.bytes > maxKeptBytes {
		k.forget(func(o *keptOrder) bool { return o == nil })
		k.forget(func(*keptOrder) bool { return k.bytes > maxKeptBytes })
	}
	k.orders = append(k.orders, weakOrder{weak.Make(order), size})
	return order
}

func (k *keptOrders) forget(which func(*keptOrder) bool) {
	k.orders = slices.DeleteFunc(k.orders, func(o weakOrder) bool {
		order := o.Value()
		if !which(order) {
			return false
		}
		k.bytes -= o.bytes
		if order != nil {
			order.Store(nil)
		}
		return true
	})
}
