package edit

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// VisibleValues returns the values of an attribute that is no secret, as the viewer would read them.
func (w Editor) VisibleValues(e *store.Entry, t *schema.AttributeType) []string {
	if search.IsDerived(t) {
		return search.DerivedValues(w.Viewer, e, t)
	}
	return slices.AppendSeq(slices.Clip(e.Attr(t).Values), w.References(t, slices.Values(e.Attr(t).Refs)))
}

// DescribeEdit returns an edit as the audit log keeps it, with no secret.
func (w Editor) DescribeEdit(e *store.Entry, ed Edit) audit.Change {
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
func (w Editor) standsFor(e *store.Entry, ed Edit, value string) *store.Entry {
	if ed.Type.HoldsDN() {
		return w.LookupVisible(value)
	}
	if ed.Type != attr.MemberUID {
		return nil
	}
	if account, ok := w.SeenAs(w.Above(e).Domain(), value); ok || w.HasValue(attr.MemberUID, e.Attr(attr.MemberUID).Values, value) {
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

// SeenAs returns the account of a domain that the viewer sees and that a memberUid value stands for.
func (w Editor) SeenAs(domain place.ID, uid string) (*store.Entry, bool) {
	found, ok := w.See(w.Raw.AccountIn(domain, uid))
	if !ok || !w.HasValue(attr.MemberUID, []string{found.Value(attr.UID)}, uid) {
		return nil, false
	}
	return found.Entry, true
}
