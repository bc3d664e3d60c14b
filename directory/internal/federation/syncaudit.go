package federation

import (
	"errors"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// note adds a change to the report and to the audit log. The actor is the upstream, which its domain stands for.
func (w *syncWriter) note(change SyncChange, ev audit.Event) {
	w.changes = append(w.changes, change)
	ev.Action, ev.Rule, ev.Origin = change.Action, "upstream-sync", proto.Origin{Protocol: "upstream"}
	ev.Actor = w.RefTo(w.Raw.Entry(w.run.domain))
	ev.Actor.Text = "upstream:" + w.run.source.Domain
	w.unrecorded = errors.Join(w.unrecorded, w.Record(ev))
}

// noteEntry notes a change to an entry. For a new one, was is empty.
func (w *syncWriter) noteEntry(change SyncChange, was former, e *store.Entry) {
	ev, names := audit.Event{Target: w.RefTo(e)}, change.Attributes
	if was.Entry == nil {
		names = changedAttributes(&store.Entry{}, e)
	} else if change.From != "" {
		ev.Target, ev.Became = w.RefTo(was.Entry), ev.Target
		ev.Target.Text = was.dn
	}
	for _, name := range names[:min(len(names), audit.MaxChanges)] {
		d, _ := w.Schema().Describe(name) // it is that of a stored attribute
		a := attr.Of(e, d)
		ev.Changes = append(ev.Changes, w.describe(e, write.Edit{Op: proto.ChangeReplace, Description: d, Values: a.Values}, a.Refs))
	}
	w.note(change, ev)
}

func (w *syncWriter) noteMembers(group *store.Entry, t *schema.AttributeType, op proto.ChangeOp, members []place.ID) {
	w.note(SyncChange{Action: "modify", DN: w.DN(group), Attributes: []string{t.Name}},
		audit.Event{Target: w.RefTo(group), Changes: []audit.Change{w.describe(group, write.Edit{Op: op, Description: attr.Plain(t)}, members)}})
}

// describe is DescribeEdit for a change whose references are already resolved.
func (w *syncWriter) describe(e *store.Entry, ed write.Edit, entries []place.ID) audit.Change {
	change := w.DescribeEdit(e, ed)
	change.Cut = change.Cut || len(entries) > audit.MaxValues
	for _, id := range entries[:min(len(entries), audit.MaxValues)] {
		if m := w.RefTo(w.Raw.Entry(id)); m != nil {
			change.Entries = append(change.Entries, *m)
		}
	}
	return change
}
