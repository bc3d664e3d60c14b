package federation

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// syncedIndex is a domain's synced entries. References lead to these alone:
// an upstream group never gains a local account that has a member's name.
type syncedIndex struct {
	*view.Viewer
	byUUID map[uuid.UUID]place.ID
	byUID  map[string]place.ID
	newer  map[place.ID]bool // than the snapshot, which cannot speak for them
}

// linkAll makes memberships and other references agree with the snapshot. Their
// differences are worked out on a view, so a large group does not hold up the writer.
func (r *syncRun) linkAll(ctx context.Context, snapshot *upstream.Snapshot) error {
	var steps []syncStep
	if err := r.look(ctx, func(v *view.Viewer) error {
		x := syncedIndex{v, map[uuid.UUID]place.ID{}, map[string]place.ID{}, map[place.ID]bool{}}
		for e := range v.Raw.Descendants(r.domain) {
			if !attr.IsSet(e, attr.Synced) {
				continue
			}
			x.byUUID[e.UUID], x.newer[e.ID] = e.ID, e.Created.Sequence > r.horizon || snapshot.Unread[e.UUID] != ""
			if e.Kind == place.Account {
				x.byUID[e.Value(attr.UID)] = e.ID
			}
		}
		for _, o := range snapshot.Objects {
			if e := v.Raw.Entry(x.byUUID[o.ID]); e != nil {
				steps = append(append(steps, x.referenceSteps(e, o)...), x.memberSteps(e, o)...)
			}
		}
		return nil
	}); err != nil {
		return err
	}
	_, err := r.apply(ctx, steps)
	return err
}

func (x syncedIndex) wanted(o *upstream.Object, t *schema.AttributeType) (ids []place.ID) {
	name := strings.ToLower(t.Name)
	for _, id := range o.References[name] {
		ids = append(ids, x.byUUID[id])
	}
	if t == attr.MemberUID {
		for _, uid := range o.Values[name] {
			ids = append(ids, x.byUID[uid])
		}
	}
	return slices.DeleteFunc(ids, func(id place.ID) bool { return id == 0 })
}

func (x syncedIndex) referenceSteps(e *store.Entry, o *upstream.Object) (steps []syncStep) {
	for _, name := range upstream.ReferenceAttributes() {
		t := x.Schema().Attribute(name)
		if attr.Via(t) != 0 || e.Kind == place.OU {
			continue
		}
		if ids := x.wanted(o, t); !slices.Equal(ids, e.Attr(t).Refs) {
			steps = append(steps, syncStep{dn: o.DN, do: func(w *syncWriter) error { return w.refer(e.ID, t, ids) }})
		}
	}
	return steps
}

func (w *syncWriter) refer(id place.ID, t *schema.AttributeType, to []place.ID) error {
	old := w.Raw.Entry(id)
	e := old.Clone()
	e.Put(store.Attr{Description: attr.Plain(t), Refs: to})
	if err := w.Conform(old, e); err != nil {
		return err
	}
	w.save(old, e, nil)
	return nil
}

func (x syncedIndex) memberSteps(group *store.Entry, o *upstream.Object) (steps []syncStep) {
	if group.Kind != place.Group {
		return nil
	}
	for _, m := range attr.MemberLists {
		missing := map[place.ID]bool{}
		for _, id := range x.wanted(o, m.AttributeType) {
			missing[id] = true
		}
		var extra []place.ID
		for id := range x.Raw.Members(group.ID, m.Via) {
			if !missing[id] && !x.newer[id] {
				extra = append(extra, id)
			}
			delete(missing, id)
		}
		add := func(op proto.ChangeOp, ids []place.ID) {
			for part := range slices.Chunk(ids, syncBatch) {
				steps = append(steps, syncStep{dn: o.DN, extra: len(part), do: func(w *syncWriter) error {
					w.changeMembers(group.ID, m.AttributeType, op, part)
					return nil
				}})
			}
		}
		add(proto.ChangeDelete, extra)
		add(proto.ChangeAdd, slices.Sorted(maps.Keys(missing)))
	}
	return steps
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
