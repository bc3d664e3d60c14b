package search

import (
	"cmp"
	"errors"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
)

// A sorted search holds a key and a location for every match.
const (
	maxSortEntries  = 250_000
	maxSortKeys     = 8
	maxSortKeyBytes = 256
)

// SortKey is one criterion of a sorted search. Entries without the attribute come last.
type SortKey struct {
	Attribute string
	Rule      string // an ordering rule; empty takes the attribute's own order
	Reverse   bool
}

// Window asks for a slice of a sorted search, as the virtual list view does.
type Window struct {
	Before, After int // entries on either side of the target

	// The target is the first entry at or after From if ByValue is set. Otherwise it is at
	// Offset, from 1, in a list that the client believes to have Count entries, or 0 for the true number.
	ByValue       bool
	From          string
	Offset, Count int

	// Search fills these in.
	Position, Total int
}

type sortKey struct {
	SortKey
	order     schema.Order
	attribute schema.Description
	selection *selection
}

// sortRow is a match. A key that the entry lacks is nil.
type sortRow struct {
	at   store.Location
	keys []*string
}

func sortKeys(v *view.Viewer, keys []SortKey) ([]sortKey, error) {
	if len(keys) > maxSortKeys {
		return nil, proto.WithReason(proto.Refuse(proto.Unwilling, "a search is sorted by at most %d keys", maxSortKeys), proto.Unsortable)
	}
	resolved := make([]sortKey, len(keys))
	for i, key := range keys {
		d, err := v.Schema().Describe(key.Attribute)
		if err != nil {
			return nil, proto.WithReason(proto.Refuse(proto.NoSuchAttribute, "cannot sort: %v", err), proto.Unsortable)
		}
		rule := v.Schema().Rule(key.Rule)
		order, ok := v.Schema().Order(d.Type, rule)
		if !ok || rule == nil && key.Rule != "" {
			return nil, proto.WithReason(proto.Refuse(proto.InappropriateMatching, "%s cannot be sorted by that rule", d), proto.Unsortable)
		}
		resolved[i] = sortKey{key, order, d, newSelection(v, []string{d.String()}, false)}
	}
	return resolved, nil
}

// of returns the value that places an entry: its least, in either direction. It comes from the entry as the caller would get it.
func (k *sortKey) of(e view.VisibleEntry) (first *string) {
	attributes := k.selection.render(e).Attributes
	// Where the attribute itself has values, those of its subtypes do not count.
	if i := slices.IndexFunc(attributes, func(a proto.Attribute) bool { return a.Name == k.attribute.String() }); i >= 0 {
		attributes = attributes[i : i+1]
	}
	for _, a := range attributes {
		for _, value := range a.Values {
			if key, ok := k.key(value); ok && (first == nil || k.order.Compare(*key, *first) < 0) {
				first = key
			}
		}
	}
	return first
}

func (k *sortKey) key(value string) (*string, bool) {
	key, ok := k.order.Key(value)
	// A copy, or the key would keep its whole entry in memory.
	return new(string([]byte(key[:min(len(key), maxSortKeyBytes)]))), ok
}

func (k *sortKey) compare(a, b *string) (order int) {
	switch {
	case a != nil && b != nil:
		order = k.order.Compare(*a, *b)
	case a != nil:
		order = -1
	case b != nil:
		order = 1
	}
	if k.Reverse {
		return -order
	}
	return order
}

// runSorted answers from a list of all matches. Later pages keep its order, and look at each entry afresh.
func (s *search) runSorted(base view.VisibleEntry) error {
	var memory sortMemory
	defer memory.Release()
	order, err := s.order(base, &memory)
	if err != nil {
		return err
	}
	// A client that is slow to read holds only the order.
	memory.Release()
	if err := memory.add(len(order) * locationBytes); err != nil {
		return err
	}
	if err = s.sendInOrder(base, order); errors.Is(err, errPageFull) && s.cursor.order == nil {
		s.cursor.order = kept.keep(order)
	}
	return err
}

func (s *search) order(base view.VisibleEntry, memory *sortMemory) ([]store.Location, error) {
	if s.req.After == nil {
		return s.list(base, memory)
	}
	s.cursor = *s.req.After
	if s.cursor.order != nil {
		if order := s.cursor.order.Load(); order != nil {
			return *order, nil
		}
	}
	return nil, errOrderDropped
}

func (s *search) sendInOrder(base view.VisibleEntry, order []store.Location) error {
	for ; s.cursor.place < len(order); s.cursor.place++ {
		if !s.matcher.spend(stepsPerEntry) {
			return s.matcher.stopped
		}
		e := entryAt(s.Viewer, order[s.cursor.place])
		if e == nil || e.ID != base.ID && !s.Above(e).Has(base.ID) {
			continue
		}
		if err := s.offer(e); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) rows(base view.VisibleEntry, keys []sortKey, memory *sortMemory) (rows []sortRow, err error) {
	err = s.visit(base, func(e *store.Entry) error {
		found, ok := s.match(e)
		if !ok {
			return nil
		}
		if len(rows) == maxSortEntries {
			return proto.WithReason(proto.Refuse(proto.LimitExceeded, "at most %d entries can be sorted: narrow the search", maxSortEntries), proto.Unsortable)
		}
		row := sortRow{e.Location(), make([]*string, len(keys))}
		for i := range keys {
			row.keys[i] = keys[i].of(found)
		}
		rows = append(rows, row)
		return memory.add(row.bytes())
	})
	return rows, cmp.Or(s.matcher.stopped, err)
}

func (s *search) list(base view.VisibleEntry, memory *sortMemory) ([]store.Location, error) {
	keys, err := sortKeys(s.Viewer, s.req.Sort)
	if err != nil {
		return nil, err
	}
	rows, err := s.rows(base, keys, memory)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(rows, func(a, b sortRow) (order int) {
		if !s.matcher.spend(1) {
			return 0
		}
		for i := 0; i < len(keys) && order == 0; i++ {
			order = keys[i].compare(a.keys[i], b.keys[i])
		}
		return order
	})
	if w := s.req.Window; w != nil {
		if rows, err = w.cut(rows, &keys[0]); err != nil {
			return nil, err
		}
	}
	order := make([]store.Location, len(rows))
	for i, row := range rows {
		order[i] = row.at
	}
	return order, s.matcher.stopped
}

func (w *Window) cut(rows []sortRow, first *sortKey) ([]sortRow, error) {
	w.Total = len(rows)
	target, err := w.target(rows, first)
	if err != nil {
		return nil, err
	}
	w.Position = target + 1
	if len(rows) == 0 {
		w.Position = 0
	}
	end := len(rows)
	if w.After < end-target {
		end = target + w.After + 1
	}
	return rows[max(0, target-w.Before):end], nil
}

// target returns the index of the target entry, which is len(rows) for one past the end.
func (w *Window) target(rows []sortRow, first *sortKey) (int, error) {
	switch {
	case w.Before < 0 || w.After < 0:
		return 0, proto.Refuse(proto.VLVRangeError, "a window cannot hold a negative number of entries")
	case w.ByValue:
		from, ok := first.key(w.From)
		if !ok {
			return 0, proto.Refuse(proto.InappropriateMatching, "the value does not fit %s", first.attribute)
		}
		i, _ := slices.BinarySearchFunc(rows, from, func(row sortRow, from *string) int { return first.compare(row.keys[0], from) })
		return i, nil
	case w.Offset < 0 || w.Count < 0 || w.Count > 0 && (w.Offset == 0 || w.Offset > w.Count):
		return 0, proto.Refuse(proto.VLVRangeError, "the offset lies outside the list")
	case w.Offset == 1:
		return 0, nil
	case w.Offset == w.Count:
		return max(0, len(rows)-1), nil
	case w.Count == 0:
		return min(w.Offset-1, len(rows)), nil
	}
	return max(0, (len(rows)*w.Offset+w.Count/2)/w.Count-1), nil
}
