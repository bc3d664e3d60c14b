package directory

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
)

// noteEdits adds edits that have been made on e to the event, with no secret.
func (w *writer) noteEdits(e *store.Entry, edits []edit) {
	// The record is for those who see the account both as it was and as it is.
	if m, t := w.event.Target, w.Target(e); m != nil && m.ID == e.ID && t.IsAdministrator() {
		if level := w.Env.Policy.Level(t); m.Level == nil || *m.Level < level {
			m.Level = &level
		}
	}
	whole := min(len(edits), audit.MaxChanges)
	for _, ed := range edits[:whole] {
		w.event.Changes = append(w.event.Changes, w.describeEdit(e, ed))
	}
	// However much a request is padded, each attribute is named, and rights show as they end up.
	noted := map[*schema.AttributeType]bool{}
	for _, ed := range edits[whole:] {
		if noted[ed.Type] {
			continue
		}
		noted[ed.Type] = true
		change := audit.Change{Op: audit.ChangeNames[ed.op], Attribute: ed.Type.Name, Cut: true}
		if attr.AccountAspect(ed.Type) != 0 && !attr.IsSecret(ed.Type) {
			change = w.describeEdit(e, edit{op: ChangeReplace, Description: ed.Description, values: w.visibleValues(e, ed.Type)})
		}
		w.event.Changes = append(w.event.Changes, change)
	}
}

// visibleValues returns the values of an attribute that is no secret, as the viewer would read them.
func (w *writer) visibleValues(e *store.Entry, t *schema.AttributeType) []string {
	if search.IsDerived(t) {
		return search.DerivedValues(w.Viewer, e, t)
	}
	return slices.AppendSeq(slices.Clip(e.Attr(t).Values), w.References(t, slices.Values(e.Attr(t).Refs)))
}

func (w *writer) describeEdit(e *store.Entry, ed edit) audit.Change {
	change := audit.Change{Op: audit.ChangeNames[ed.op], Attribute: audit.Clip(ed.String())}
	if attr.IsSecret(ed.Type) {
		return change
	}
	// Rights are never cut. There are only so many privileges and domains.
	if len(ed.values) > audit.MaxValues && ed.Type != attr.Privilege && ed.Type != attr.DomainScope {
		ed.values, change.Cut = ed.values[:audit.MaxValues], true
	}
	for _, value := range ed.values {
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
func (w *writer) standsFor(e *store.Entry, ed edit, value string) *store.Entry {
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
