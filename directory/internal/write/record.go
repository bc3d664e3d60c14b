package write

import (
	"encoding/json"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// About notes the entry that a request names, even one that the writer does not see.
func (w *Tx) About(dn string) {
	if e := w.Raw.LookupUnchecked(dn); e != nil {
		w.Event.Target = w.RefTo(e)
	} else {
		w.Event.Name = audit.Clip(dn)
	}
}

// Record appends an event to the audit log, in the same transaction as what it describes.
func (w *Tx) Record(ev audit.Event) error {
	ev.At, ev.Name = w.Now.UnixMilli(), audit.WithoutSecret(w.Viewer, ev.Name)
	if ev.Outcome == "" {
		ev.Outcome = audit.Done
	}
	data, err := json.Marshal(ev)
	if err == nil {
		w.store.AppendLog(data)
	}
	return err
}

// noteEdits adds edits that have been made on e to the event, with no secret.
func (w *Tx) noteEdits(e *store.Entry, edits []Edit) {
	whole := min(len(edits), audit.MaxChanges)
	for _, ed := range edits[:whole] {
		w.Event.Changes = append(w.Event.Changes, w.describeEdit(e, ed))
	}
	// However much a request is padded, each attribute is named, and rights show as they end up.
	noted := map[*schema.AttributeType]bool{}
	for _, ed := range edits[whole:] {
		if noted[ed.Type] {
			continue
		}
		noted[ed.Type] = true
		change := audit.Change{Op: audit.ChangeNames[ed.Op], Attribute: ed.Type.Name, Cut: true}
		if e.Kind == place.Account && attr.AspectOf(e.Kind, ed.Type) != policy.General && !attr.IsSecret(ed.Type) {
			change = w.describeEdit(e, Edit{Op: proto.ChangeReplace, Description: ed.Description, Values: w.visibleValues(e, ed.Type)})
		}
		w.Event.Changes = append(w.Event.Changes, change)
	}
}

// visibleValues returns the values of an attribute that is no secret, as the viewer would read them.
func (w *Tx) visibleValues(e *store.Entry, t *schema.AttributeType) []string {
	if search.IsDerived(t) {
		return search.DerivedValues(w.Viewer, e, t)
	}
	return slices.AppendSeq(slices.Clip(e.Attr(t).Values), w.References(t, slices.Values(e.Attr(t).Refs)))
}

// describeEdit returns an edit as the audit log keeps it, with no secret.
func (w *Tx) describeEdit(e *store.Entry, ed Edit) audit.Change {
	change := audit.Change{Op: audit.ChangeNames[ed.Op], Attribute: audit.Clip(ed.String())}
	if attr.IsSecret(ed.Type) {
		return change
	}
	// Rights are never cut. There are only so many privileges and domains.
	if len(ed.Values) > audit.MaxValues && ed.Type != attr.Privilege && ed.Type != attr.DomainScope {
		ed.Values, change.Cut = ed.Values[:audit.MaxValues], true
	}
	for _, value := range ed.Values {
		if m := w.RefTo(w.standsFor(e, ed, value)); m != nil {
			m.Text = audit.Clip(value)
			change.Entries = append(change.Entries, *m)
		} else {
			change.Values = append(change.Values, audit.Clip(value))
		}
	}
	return change
}

// standsFor returns the entry that a value of an edit refers to, or nil if it is mere text.
func (w *Tx) standsFor(e *store.Entry, ed Edit, value string) *store.Entry {
	if ed.Type.HoldsDN() {
		return w.LookupVisible(value)
	}
	if ed.Type != attr.MemberUID {
		return nil
	}
	if account, ok := w.seenAs(w.Above(e).Domain(), value); ok || w.HasValue(attr.MemberUID, e.Attr(attr.MemberUID).Values, value) {
		return account
	}
	// A member stays one when it moves to another domain.
	for account := range w.Raw.AccountsWith(attr.UID, value) {
		if _, ok := w.See(account); ok {
			return account
		}
	}
	return nil
}
