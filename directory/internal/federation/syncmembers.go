package federation

import (
	"context"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// linker finds where references differ from the listing.
type linker struct {
	*view.Viewer
	run   *syncRun
	types []*schema.AttributeType // the plain references that are read
	steps []syncStep
}

// linkAll makes memberships and other references agree with the listing. Their
// differences are worked out on a view, so a large group does not hold up the writer.
func (r *syncRun) linkAll(ctx context.Context, references []string) error {
	var steps []syncStep
	if err := r.plan(ctx, func(v *view.Viewer) (differs bool) {
		x := linker{Viewer: v, run: r}
		for _, name := range references {
			if t := v.Schema().Attribute(name); attr.Via(t) == 0 {
				x.types = append(x.types, t)
			}
		}
		r.leftOut = 0
		for _, item := range r.listing.Items {
			entry, exists := r.local[item.ID]
			if !exists || r.listing.Unread[item.ID] != "" || entry.kind != place.Group && !entry.refers && !item.HasReferences() {
				continue
			}
			if e := v.Raw.Entry(entry.id); e != nil {
				x.compareReferences(e, item)
				x.compareMembers(e, item)
			}
		}
		steps = x.steps
		return len(steps) > 0
	}); err != nil {
		return err
	}
	changes := r.changed
	if _, err := r.apply(ctx, steps); err != nil {
		return err
	}
	return r.rereadCopy(ctx, changes)
}

// wanted returns the entries that an attribute of an item names, and counts the values that name none.
func (x *linker) wanted(item *upstream.Item, t *schema.AttributeType) (ids []place.ID) {
	guids, outside := x.run.listing.References(item, t.Name)
	for _, id := range guids {
		ids = append(ids, x.run.local[id].id)
	}
	if t == attr.MemberUID {
		for _, uid := range item.MemberUIDs() {
			ids = append(ids, x.syncedAccount(uid))
		}
	}
	named := len(ids)
	ids = slices.DeleteFunc(ids, func(id place.ID) bool { return id == 0 })
	x.run.leftOut += outside + named - len(ids)
	return ids
}

func (x *linker) syncedAccount(uid string) place.ID {
	if e := x.Raw.AccountIn(x.run.domain, uid); e != nil && attr.IsSet(e, attr.Synced) && e.Value(attr.UID) == uid {
		return e.ID
	}
	return 0
}

// isUnlisted reports whether the listing cannot speak for an entry, so that a reference to it must stay.
func (x *linker) isUnlisted(id place.ID) bool {
	e := x.Raw.Entry(id)
	return e != nil && attr.IsSet(e, attr.Synced) && (e.Created.Sequence > x.run.horizon && !x.run.writes[e.Created.Sequence] || x.run.listing.Unread[e.UUID] != "")
}

func (x *linker) compareReferences(e *store.Entry, item *upstream.Item) {
	types := x.types
	for _, a := range e.Attrs {
		if isSyncedReference(a) && !slices.Contains(types, a.Type) {
			types = append(slices.Clip(types), a.Type) // it is no longer read
		}
	}
	for _, t := range types {
		id, ids, has := e.ID, x.wanted(item, t), e.Attr(t).Refs
		if !slices.Equal(ids, has) && !slices.ContainsFunc(has, x.isUnlisted) {
			x.steps = append(x.steps, syncStep{dn: item.DN, do: func(w *syncWriter) error { return w.refer(id, t, ids) }})
		}
	}
}

func (w *syncWriter) refer(id place.ID, t *schema.AttributeType, to []place.ID) error {
	old := w.Raw.Entry(id)
	e := old.Clone()
	e.Put(store.Attr{Description: attr.Plain(t), Refs: to})
	w.allowAttributes(e)
	if err := w.Conform(old, e); err != nil {
		return err
	}
	w.save(old, e, nil)
	return nil
}

func (x *linker) compareMembers(group *store.Entry, item *upstream.Item) {
	if group.Kind != place.Group {
		return
	}
	id := group.ID
	for _, m := range attr.MemberLists {
		wanted := x.wanted(item, m.AttributeType)
		slices.Sort(wanted)
		has := slices.Collect(x.Raw.Members(id, m.Via))
		add := func(op proto.ChangeOp, ids []place.ID) {
			for part := range slices.Chunk(ids, syncBatch*linksPerEntry) {
				x.steps = append(x.steps, syncStep{dn: item.DN, extra: len(part), do: func(w *syncWriter) error {
					w.changeMembers(id, m.AttributeType, op, part)
					return nil
				}})
			}
		}
		add(proto.ChangeDelete, slices.DeleteFunc(lacking(has, wanted), x.isUnlisted))
		add(proto.ChangeAdd, slices.Compact(lacking(wanted, has)))
	}
}

// lacking returns those of some IDs that a sorted list does not have.
func lacking(ids, sorted []place.ID) (missing []place.ID) {
	for _, id := range ids {
		if _, found := slices.BinarySearch(sorted, id); !found {
			missing = append(missing, id)
		}
	}
	return missing
}

func (w *syncWriter) changeMembers(id place.ID, t *schema.AttributeType, op proto.ChangeOp, members []place.ID) {
	edge, change := store.Membership{Group: id, Via: attr.Via(t)}, w.Link
	if op == proto.ChangeDelete {
		change = w.Unlink
	}
	if w.Raw.Entry(id) == nil {
		return
	}
	changed := false
	for _, member := range members {
		changed = change(edge, member) || changed
	}
	if changed {
		group := w.Raw.Entry(id)
		w.Put(group)
		w.changes = append(w.changes, SyncChange{Action: "modify", DN: w.DN(group), Attributes: []string{t.Name}})
	}
}
