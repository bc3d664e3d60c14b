package feed

import (
	"cmp"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/journal"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// history is the journal's rows after a mark, taken together.
type history struct {
	*view.Viewer
	changes map[place.ID]*change
	joins   map[place.ID]map[place.ID]int // by member and group: memberships gained, less those lost

	ownGroups memberships // the viewer's at the mark
}

// change is all that has happened to one entry.
type change struct {
	created, deleted, moved, stored bool

	was        *journal.Standing // nil if that is as it is now
	written    []schema.Description
	managers   []place.ID
	lostGroups []place.ID
}

func (c *change) wrote(t *schema.AttributeType) bool {
	return c != nil && slices.ContainsFunc(c.written, func(d schema.Description) bool { return d.Type.Is(t) })
}

// readHistory stops early if step returns false.
func readHistory(v *view.Viewer, after, last uint64, step func() bool) *history {
	h := &history{Viewer: v, changes: map[place.ID]*change{}, joins: map[place.ID]map[place.ID]int{}}
	for number := after + 1; number <= last && step(); number++ {
		row, _ := journal.Rows.Get(v.Raw.View, journal.RowName(number))
		for _, c := range row.Changes {
			h.add(c)
		}
	}
	if len(h.changes) > 0 {
		h.findOwnGroups()
	}
	return h
}

func (h *history) add(next journal.Change) {
	c := h.changes[next.ID]
	if c == nil {
		c = new(change)
		h.changes[next.ID] = c
	}
	c.created = c.created || next.Created && !c.deleted
	c.deleted, c.moved, c.stored = c.deleted || next.Deleted, c.moved || next.Moved, c.stored || next.Stored
	c.was, c.managers = cmp.Or(c.was, next.Was), append(c.managers, next.Managers...)
	if next.Deleted {
		c.lostGroups = next.Was.Groups
	}
	for _, name := range next.Written {
		if d, err := h.Schema().Describe(name); err == nil && !slices.Contains(c.written, d) {
			c.written = append(c.written, d)
		}
	}
	h.join(next.ID, next.Joined, 1)
	h.join(next.ID, next.Left, -1)
}

func (h *history) join(group place.ID, members []place.ID, count int) {
	for _, member := range members {
		if h.joins[member] == nil {
			h.joins[member] = map[place.ID]int{}
		}
		h.joins[member][group] += count
	}
}

// past is an entry at the mark. Its name, place and classes are those of then, and its other attributes those of now.
type past struct {
	view.VisibleEntry
	ref view.EntryRef
}

// pastOf returns nil if there was no such entry. It ignores what the viewer sees.
func (h *history) pastOf(id place.ID) *past {
	c, e := cmp.Or(h.changes[id], new(change)), h.Raw.Entry(id)
	if c.created || e == nil && c.was == nil {
		return nil
	}
	p := new(past)
	if c.was == nil {
		p.Entry, p.ref = e, *h.RefTo(e)
	} else {
		p.Entry, p.ref = cmp.Or(e, &store.Entry{ID: id}).Clone(), view.EntryRef{ID: id, Kind: c.was.Kind, Level: c.was.Level}
		p.Parent, p.Kind, p.RDN = c.was.Parent, place.Kind(c.was.Kind), c.was.RDN
		p.Set(attr.Class, c.was.Classes...)
		copy(p.UUID[:], c.was.UUID)
	}
	p.ref.Above, p.ref.Text = nil, p.RDN
	if p.Parent != 0 {
		parent := h.pastOf(p.Parent)
		if parent == nil {
			return nil
		}
		p.ref.Above, p.ref.Text = parent.ref.Above.Down(parent.ID), p.RDN+","+parent.ref.Text
	}
	return p
}

// saw returns an entry as it was if the viewer saw it then, or else nil. The cookie holds that its rights were the same.
func (h *history) saw(id place.ID) *past {
	p := h.pastOf(id)
	if p == nil {
		return nil
	}
	sight := h.Actor.Sees(p.ref.Target(), h.ownGroups)
	if sight == policy.Unseen {
		return nil
	}
	p.Bare = sight == policy.Bare
	return p
}

// memberships are the groups that an account was in, and the containers that led to them.
type memberships map[place.ID]bool

func (m memberships) Has(group place.ID) bool { return m[group] }

func (m memberships) AnyBelow(container place.ID) bool { return m[container] }

func (h *history) findOwnGroups() {
	h.ownGroups = memberships{}
	for queue := []place.ID{h.Self.ID}; len(queue) > 0; queue = queue[1:] {
		for id, count := range h.groupsThen(queue[0]) {
			if group := h.pastOf(id); count > 0 && group != nil && !h.ownGroups[id] {
				queue = append(queue, id)
				for _, reached := range group.ref.Above.Down(id) {
					h.ownGroups[reached] = true
				}
			}
		}
	}
}

// groupsThen counts, by group, the attributes through which it listed a member at the mark.
func (h *history) groupsThen(member place.ID) map[place.ID]int {
	counts := map[place.ID]int{}
	if e := h.Raw.Entry(member); e != nil {
		for _, m := range e.Groups {
			counts[m.Group]++
		}
	} else if c := h.changes[member]; c != nil {
		for _, group := range c.lostGroups {
			counts[group]++
		}
	}
	for group, gained := range h.joins[member] {
		counts[group] -= gained
	}
	return counts
}
