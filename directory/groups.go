package directory

import (
	"iter"
	"slices"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// ownGroups are the groups that the viewer belongs to, directly or through nesting.
type ownGroups struct {
	ids    map[place.ID]bool
	inside map[place.ID][]place.ID // by parent
	above  map[place.ID]bool       // the containers that lead to one
}

func (v *viewer) ownGroups() *ownGroups {
	if v.own == nil {
		v.own = &ownGroups{ids: map[place.ID]bool{}, inside: map[place.ID][]place.ID{}, above: map[place.ID]bool{}}
		for group := range reach(v.self, groupsOf, v.Entry) {
			v.own.ids[group.ID] = true
			v.own.inside[group.Parent] = append(v.own.inside[group.Parent], group.ID)
			for _, container := range v.Above(group) {
				v.own.above[container] = true
			}
		}
	}
	return v.own
}

// memberships answers the policy's questions on the viewer's groups.
type memberships viewer

func (m *memberships) Has(group place.ID) bool { return (*viewer)(m).ownGroups().ids[group] }

func (m *memberships) AnyBelow(container place.ID) bool {
	return (*viewer)(m).ownGroups().above[container]
}

// links yields the entries one step away from an entry.
type links func(*store.Entry) iter.Seq[place.ID]

// groupsOf yields each group that lists the entry, once.
func groupsOf(e *store.Entry) iter.Seq[place.ID] {
	return func(yield func(place.ID) bool) {
		ids := make([]place.ID, len(e.Groups))
		for i, m := range e.Groups {
			ids[i] = m.Group
		}
		slices.Sort(ids)
		for _, id := range slices.Compact(ids) {
			if !yield(id) {
				return
			}
		}
	}
}

// membersOf yields what a group lists through any attribute.
func (v *viewer) membersOf(e *store.Entry) iter.Seq[place.ID] {
	return func(yield func(place.ID) bool) {
		if e.Kind != place.Group {
			return
		}
		for _, m := range memberAttributes {
			for id := range v.Members(e.ID, m.via) {
				if !yield(id) {
					return
				}
			}
		}
	}
}

// reach yields every entry that a chain of links leads to, once, also on
// cycles. A chain ends where load returns nil.
func reach(start *store.Entry, next links, load func(place.ID) *store.Entry) iter.Seq[*store.Entry] {
	return func(yield func(*store.Entry) bool) {
		visited := map[place.ID]bool{}
		for queue := []*store.Entry{start}; len(queue) > 0; queue = queue[1:] {
			for id := range next(queue[0]) {
				if visited[id] {
					continue
				}
				visited[id] = true
				if e := load(id); e != nil {
					if !yield(e) {
						return
					}
					queue = append(queue, e)
				}
			}
		}
	}
}
