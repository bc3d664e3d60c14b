package feed

import (
	"cmp"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// update is an entry to send. It is read again then, so that a large round holds little.
type update struct {
	id   place.ID
	at   search.Position
	kind EventKind
}

// sendChanges keeps an order in which a tree can follow: a name is freed
// before it is taken, a parent is there before its children, and goes after them.
func (r *reply) sendChanges(d *delta) error {
	updates, gone := r.sortOut(d)
	var early, late []*past
	for _, p := range gone {
		if r.req.PageBytes == 0 && p.Kind.IsContainer() && r.LookupVisible(p.ref.Text) == nil {
			late = append(late, p)
		} else if r.after == nil { // the first reply of a round has them all
			early = append(early, p)
		}
	}
	if err := r.sendDeletions(early); err != nil {
		return err
	}
	for _, u := range updates {
		e, _ := r.See(r.Raw.Entry(u.id))
		if err := r.send(u.kind, e, d.changes[u.id]); err != nil {
			return err
		}
	}
	return r.sendDeletions(late)
}

// sortOut returns the affected entries that are in the content, in order, and those that have left it, deepest first.
func (r *reply) sortOut(d *delta) (updates []update, gone []*past) {
	for id := range d.affected {
		if !r.content.Step() {
			return nil, nil
		}
		then := d.saw(id)
		now, seen := r.See(r.Raw.Entry(id))
		// What has been written to an entry that is out of sight must not shape the answer.
		unchanged := func(t *schema.AttributeType) bool { return seen && !now.Bare && !d.changes[id].wrote(t) }
		had := then != nil && r.content.Covers(then.ref.Above, id) && r.content.MayHaveMatched(then.VisibleEntry, unchanged)
		switch covered := seen && r.content.Covers(r.Above(now.Entry), id); {
		case covered && r.content.Matches(now):
			u := update{id, search.PositionOf(r.Viewer, now.Entry), Added}
			if had {
				u.kind = Changed
			}
			if u.at.Compare(r.after) > 0 {
				updates = append(updates, u)
			}
		case had && (!covered || !r.req.DirSync):
			gone = append(gone, then)
		}
	}
	slices.SortFunc(updates, func(a, b update) int { return a.at.Compare(b.at) })
	slices.SortFunc(gone, func(a, b *past) int { return cmp.Or(len(b.ref.Above)-len(a.ref.Above), cmp.Compare(a.ID, b.ID)) })
	return updates, gone
}

func (r *reply) sendDeletions(gone []*past) error {
	for _, p := range gone {
		e := &proto.Entry{DN: p.ref.Text}
		if r.req.DirSync {
			e.Attributes = r.tombstone(p)
		}
		if err := r.emit(Event{Deleted, p.UUID, e}); err != nil {
			return err
		}
	}
	return nil
}

// send passes on an entry of the content. What has happened to it may be nil.
func (r *reply) send(kind EventKind, e view.VisibleEntry, c *change) error {
	switch limit := r.req.Search.SizeLimit; {
	case r.later[e.ID]:
		return nil
	case r.req.PageBytes > 0 && r.bytes >= r.req.PageBytes:
		return errPageFull
	case limit > 0 && r.sent >= limit:
		return proto.Refuse(proto.SizeLimitExceeded, "more than %d entries match", limit)
	}
	out := r.content.Render(e)
	if r.req.DirSync {
		r.completeForDirSync(out, e, kind, c)
	}
	if err := r.Err(); err != nil {
		return err
	}
	r.sent, r.bytes, r.after = r.sent+1, r.bytes+sizeOf(out), search.PositionOf(r.Viewer, e.Entry)
	return r.emit(Event{kind, e.UUID, out})
}

func sizeOf(e *proto.Entry) int {
	size := len(e.DN)
	for _, a := range e.Attributes {
		size += len(a.Name)
		for _, value := range a.Values {
			size += len(value)
		}
	}
	return size
}
