package search

import (
	"runtime"
	"slices"
	"testing"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/budget"
)

func TestStuckSearchesGiveTheirTurnsBack(t *testing.T) {
	for range 2 * cap(turns) {
		if err := (&effort{ctx: t.Context()}).awaitTurn(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestSortsShareABudget(t *testing.T) {
	var others budget.Share
	others.Take(&sorting, maxSortingBytes)
	defer others.Release()
	var m sortMemory
	defer m.Release()
	if err := m.add(freeSortBytes - 1); err != nil {
		t.Errorf("a small sort: %v", err)
	}
	if err := m.add(1); proto.FaultOf(err) != proto.Busy {
		t.Errorf("a large sort: %v", err)
	}
}

func TestKeptOrdersAreBounded(t *testing.T) {
	var k keptOrders
	quarter := make([]store.Location, (maxKeptBytes/4-keptBytes)/locationBytes)
	orders := []*keptOrder{k.keep(quarter)}
	wantKept := func(want ...bool) {
		t.Helper()
		if !slices.EqualFunc(orders, want, func(o *keptOrder, kept bool) bool { return kept == (o.Load() != nil) }) {
			t.Errorf("the orders that are kept are not %v", want)
		}
	}
	for range 5 { // whose cursors are forgotten
		k.keep(quarter)
		runtime.GC()
	}
	orders = append(orders, k.keep(quarter), k.keep(quarter), k.keep(quarter))
	wantKept(true, true, true, true)
	orders = append(orders, k.keep(quarter))
	wantKept(false, true, true, true, true)
}
