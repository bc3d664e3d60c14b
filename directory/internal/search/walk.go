package search

import (
	"cmp"
	"iter"
	"slices"

	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// An index is tried with a rising limit, against the size of the place searched,
// so that a search costs about what the smaller of the two costs.
const (
	firstProbe  = 32
	probeGrowth = 8
	lastProbe   = 1 << 17
)

// position orders the results: by the parent's path, then by ID. Parents so
// come before their children, and an index and a scan give the same order.
type position struct {
	parent place.Path
	id     place.ID
}

func positionOf(v *view.Viewer, e *store.Entry) position { return position{v.Above(e), e.ID} }

func (p position) compare(q position) int {
	return cmp.Or(slices.Compare(p.parent, q.parent), cmp.Compare(p.id, q.id))
}

// region is the part of the tree that a search has still to go through.
type region struct {
	*view.Viewer
	base  *store.Container
	deep  bool
	after position
}

// containers yields, in order, those that the viewer sees and whose children are in the region.
func (r *region) containers(yield func(*store.Container) bool) { r.visit(r.base, yield) }

func (r *region) visit(c *store.Container, yield func(*store.Container) bool) bool {
	if slices.Compare(c.Path, r.after.parent) >= 0 {
		if !yield(c) {
			return false
		}
	} else if !r.after.parent.Has(c.ID) {
		return true
	}
	if !r.deep {
		return true
	}
	for _, id := range r.Subcontainers(c) {
		child := r.Raw.Container(id)
		if _, ok := r.See(child.Entry); ok && !r.visit(child, yield) {
			return false
		}
	}
	return true
}

func (r *region) scan(yield func(*store.Entry) bool) {
	for c := range r.containers {
		var after place.ID
		if slices.Equal(c.Path, r.after.parent) {
			after = r.after.id
		}
		for e := range r.Children(c, after) {
			if !yield(e) {
				return
			}
		}
	}
}

func (r *region) isSmallerThan(limit int, m *matcher) bool {
	for c := range r.containers {
		limit--
		if r.Actor.InScope(c.Path) {
			for range r.Raw.LikelyChildren(c.ID) {
				limit--
				if limit <= 0 || !m.spend(1) {
					break
				}
			}
		}
		if limit <= 0 {
			return false
		}
	}
	return true
}

// entries returns the entries of the region that may match, in order, and whether an index chose them.
func (r *region) entries(m *matcher) (entries iter.Seq[*store.Entry], indexed bool) {
	for limit := firstProbe; limit <= lastProbe; limit *= probeGrowth {
		found, result := m.candidates(&m.test, nil, limit)
		if result == complete {
			return r.load(found), true
		}
		if result == unindexed || r.isSmallerThan(limit*probeGrowth, m) {
			break
		}
	}
	return r.scan, false
}

func (r *region) load(found []store.Location) iter.Seq[*store.Entry] {
	positions := make([]position, 0, len(found))
	for _, at := range found {
		parent := r.Raw.Container(at.Parent)
		if parent == nil || parent != r.base && (!r.deep || !parent.Path.Has(r.base.ID)) {
			continue
		}
		if p := (position{parent.Path, at.ID}); p.compare(r.after) > 0 {
			positions = append(positions, p)
		}
	}
	slices.SortFunc(positions, position.compare)
	return func(yield func(*store.Entry) bool) {
		for _, p := range slices.CompactFunc(positions, func(p, q position) bool { return p.id == q.id }) {
			if e := r.Raw.At(store.Location{Parent: p.parent[len(p.parent)-1], ID: p.id}); e != nil && !yield(e) {
				return
			}
		}
	}
}

// Below yields the entries below a container in the order of a search, leaving out many that the viewer cannot see.
func Below(v *view.Viewer, c *store.Container) iter.Seq[*store.Entry] {
	return (&region{Viewer: v, base: c, deep: true}).scan
}
