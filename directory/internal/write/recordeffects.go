package write

import (
	"cmp"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// maxMembersPerRecord bounds one record. No membership is left out, so more take further records.
const maxMembersPerRecord = 500

// isItemised reports whether each effect gets into the audit log. The other writes have one record that says what they do.
func (w *Tx) isItemised() bool {
	return w.system == nil || !slices.Contains([]policy.SystemTask{policy.Init, policy.OfflineImport, policy.SignIn}, w.system.Task)
}

// recordEffects appends the request's own record, with all that happened to its target, and a record for each other entry that has changed.
func (w *Tx) recordEffects() error {
	var before, after []audit.Event
	for _, ef := range w.effects.list {
		switch {
		case ef.isVoid() || !w.isItemised():
		case w.Event.Action != "" && w.Event.Target != nil && w.Event.Target.ID == ef.id:
			after = append(after, w.complete(&w.Event, ef)...)
		case ef.cause == policy.WithContainer:
			before = append(before, w.eventsOf(ef)...)
		default:
			after = append(after, w.eventsOf(ef)...)
		}
	}
	if w.Event.Action != "" {
		before = append(before, w.Event)
	}
	for _, ev := range slices.Concat(before, after) {
		if err := w.Record(ev); err != nil {
			return err
		}
	}
	return nil
}

// eventsOf returns the records of an effect that the request's own record is not about.
func (w *Tx) eventsOf(ef *effect) []audit.Event {
	ev := audit.Event{Action: "modify", Actor: w.Event.Actor, Origin: w.Event.Origin, Rule: w.Event.Rule, Target: ef.wasAt, Message: ef.why}
	switch {
	case ef.before == nil:
		ev.Action, ev.Target = "add", w.RefTo(ef.after)
	case ef.after == nil:
		ev.Action = "delete"
	case ef.isMove() || ef.isRename():
		ev.Action, ev.Became = "rename", w.RefTo(ef.after)
	}
	more := w.complete(&ev, ef)
	if ev.Action == "modify" && len(ev.Changes) == 0 {
		return more
	}
	return append([]audit.Event{ev}, more...)
}

// complete adds to a record what it does not yet say of its target, and returns further records for the memberships that do not fit.
func (w *Tx) complete(ev *audit.Event, ef *effect) (more []audit.Event) {
	if ef.after == nil {
		return nil
	}
	// The record is for those who see the account both as it was and as it is.
	if t := w.Target(ef.after); t.IsAdministrator() {
		if level := w.Env.Policy.Level(t); ev.Target.Level == nil || *ev.Target.Level < level {
			ev.Target.Level = &level
		}
	}
	named := map[string]bool{}
	for _, change := range ev.Changes {
		// A level may be inherited or incremented, so it is on record only with the value that it ends up with.
		named[change.Attribute] = change.Attribute != attr.Level.Name || slices.Equal(change.Values, ef.after.Attr(attr.Level).Values)
	}
	for _, change := range w.differences(ef) {
		if !named[change.Attribute] {
			ev.Changes = append(ev.Changes, change)
		}
	}
	for _, change := range w.membershipChanges(ef, ev.Changes) {
		if len(change.Entries) <= audit.MaxValues && len(ev.Changes) > 0 {
			ev.Changes = append(ev.Changes, change)
			continue
		}
		for part := range slices.Chunk(change.Entries, maxMembersPerRecord) {
			more = append(more, audit.Event{
				Action: "modify", Actor: ev.Actor, Origin: ev.Origin, Rule: ev.Rule, Message: ef.why, Target: w.RefTo(ef.after), OnlyEntries: true,
				Changes: []audit.Change{{Op: change.Op, Attribute: change.Attribute, Entries: part}},
			})
		}
	}
	return more
}

// differences describes each attribute that has changed by the values that it ends up with, and names a secret that has.
func (w *Tx) differences(ef *effect) (changes []audit.Change) {
	before, e, op := cmp.Or(ef.before, &store.Entry{}), ef.after, proto.ChangeReplace
	if ef.before == nil {
		op = proto.ChangeAdd
	}
	note := func(d schema.Description, values []string, refs []place.ID) {
		ed := edit.Edit{Op: op, Description: d, Values: values}
		if len(values)+len(refs) == 0 && !attr.IsSecret(d.Type) {
			ed.Op = proto.ChangeDelete
		}
		change := w.DescribeEdit(e, ed)
		change.Cut = change.Cut || len(refs) > audit.MaxValues
		for _, id := range refs[:min(len(refs), audit.MaxValues)] {
			if ref := w.RefTo(w.Raw.Entry(id)); ref != nil {
				change.Entries = append(change.Entries, *ref)
			}
		}
		changes = append(changes, change)
	}
	for _, d := range ChangedAttributes(ef.before, e) {
		switch a := attr.Of(e, d); {
		case d.Type == attr.SID && ef.before == nil: // it comes with the identity
		case d.Type == attr.PasswordSet: // an upstream's, which is noted below
		case d.Type == attr.SAM && attr.IsNameless(e):
			if ef.before != nil {
				note(d, nil, nil)
			}
		case d.Type == attr.MemberUID:
			changes = append(changes, textChanges(before.Attr(d.Type).Values, a.Values)...)
		default:
			note(d, a.Values, a.Refs)
		}
	}
	if before.Secrets.Password != e.Secrets.Password || before.Secrets.Key != e.Secrets.Key {
		note(attr.Plain(attr.Password), nil, nil)
	}
	if before.Secrets.MustChange != e.Secrets.MustChange || attr.IsSet(e, attr.Synced) && hasNewerPassword(before, e) {
		note(attr.Plain(attr.PasswordSet), search.DerivedValues(w.Viewer, e, attr.PasswordSet), nil)
	}
	if before.Lock != e.Lock {
		note(attr.Plain(attr.Locked), []string{attr.Boolean(e.Lock.At != 0)}, nil)
	}
	return changes
}

// hasNewerPassword also notices two passwords that an upstream set within one second.
func hasNewerPassword(before, e *store.Entry) bool {
	was := before.Value(attr.PasswordSet)
	return before.Secrets.ChangedAt != e.Secrets.ChangedAt || was != "" && was != e.Value(attr.PasswordSet)
}

// textChanges lists the names that a memberUid has lost and gained as text.
func textChanges(before, after []string) (changes []audit.Change) {
	for op, sides := range [][2][]string{proto.ChangeAdd: {after, before}, proto.ChangeDelete: {before, after}} {
		kept := make(map[string]bool, len(sides[1]))
		for _, name := range sides[1] {
			kept[name] = true
		}
		change := audit.Change{Op: audit.ChangeNames[op], Attribute: attr.MemberUID.Name}
		for _, name := range sides[0] {
			if !kept[name] {
				change.Values = append(change.Values, audit.Clip(name))
			}
		}
		if len(change.Values) > 0 {
			changes = append(changes, change)
		}
	}
	return changes
}

// membershipChanges lists the members that a group has gained and lost, but for those that a record has already.
func (w *Tx) membershipChanges(ef *effect, recorded []audit.Change) (changes []audit.Change) {
	type membership struct {
		attribute string
		member    place.ID
		gained    bool
	}
	known := map[membership]bool{}
	for _, change := range recorded {
		for _, ref := range change.Entries {
			known[membership{change.Attribute, ref.ID, change.Op != audit.ChangeNames[proto.ChangeDelete]}] = true
		}
	}
	for _, list := range attr.MemberLists {
		for _, op := range []proto.ChangeOp{proto.ChangeDelete, proto.ChangeAdd} {
			change := audit.Change{Op: audit.ChangeNames[op], Attribute: list.Name}
			for _, l := range ef.links {
				if l.via != list.Via || l.gained != (op == proto.ChangeAdd) || known[membership{list.Name, l.member, l.gained}] {
					continue
				}
				if l.ref == nil {
					l.ref = w.RefTo(w.Raw.Entry(l.member))
				}
				if l.ref != nil {
					change.Entries = append(change.Entries, *l.ref)
				}
			}
			if len(change.Entries) > 0 {
				changes = append(changes, change)
			}
		}
	}
	return changes
}
