package view

import (
	"iter"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// GroupSet is the groups that an account belongs to, directly or through nesting.
type GroupSet struct {
	ids    map[place.ID]bool
	inside map[place.ID][]place.ID // by parent
	above  map[place.ID]bool       // the containers that lead to one
}

// Has reports whether a group is in the set.
func (s *GroupSet) Has(group place.ID) bool { return s.ids[group] }

// AnyBelow reports whether a group of the set lies below a container.
func (s *GroupSet) AnyBelow(container place.ID) bool { return s.above[container] }

// GroupsThrough follows an account's memberships as far as load gives the groups.
func (v *Viewer) GroupsThrough(account *store.Entry, load func(place.ID) *store.Entry) *GroupSet {
	s := &GroupSet{ids: map[place.ID]bool{}, inside: map[place.ID][]place.ID{}, above: map[place.ID]bool{}}
	for group := range Reach(v.Raw.WithPrimaryGroup(account), GroupsOf, load) {
		s.ids[group.ID] = true
		s.inside[group.Parent] = append(s.inside[group.Parent], group.ID)
		for _, container := range v.Above(group) {
			s.above[container] = true
		}
	}
	return s
}

func (v *Viewer) ownGroups() *GroupSet {
	if v.own == nil {
		v.own = v.GroupsThrough(v.Self, v.Raw.Entry)
	}
	return v.own
}

// memberships works out the viewer's groups only if the policy asks.
type memberships Viewer

func (m *memberships) Has(group place.ID) bool { return (*Viewer)(m).ownGroups().Has(group) }

func (m *memberships) AnyBelow(container place.ID) bool {
	return (*Viewer)(m).ownGroups().AnyBelow(container)
}

// links yields the entries one step away from an entry.
type links func(*store.Entry) iter.Seq[place.ID]

// GroupsOf yields each group that lists the entry, once.
func GroupsOf(e *store.Entry) iter.Seq[place.ID] {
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

// MembersOf yields what a group lists through any attribute.
func (r Raw) MembersOf(e *store.Entry) iter.Seq[place.ID] {
	return func(yield func(place.ID) bool) {
		if e.Kind != place.Group {
			return
		}
		for _, m := range attr.MemberLists {
			for id := range r.Members(e.ID, m.Via) {
				if !yield(id) {
					return
				}
			}
		}
	}
}

// Reach yields every entry that a chain of links leads to, once, also on
// cycles. A chain ends where load returns nil.
func Reach(start *store.Entry, next links, load func(place.ID) *store.Entry) iter.Seq[*store.Entry] {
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

// ListedAs returns the account that the viewer sees in a group under a memberUid value, or nil.
func (v *Viewer) ListedAs(edge store.Membership, uid string) *store.Entry {
	for account := range v.Raw.AccountsWith(attr.UID, uid) {
		if slices.Contains(account.Groups, edge) && v.HasValue(attr.MemberUID, []string{account.Value(attr.UID)}, uid) {
			if _, ok := v.See(account); ok {
				return account
			}
		}
	}
	return nil
}
