package edit

import (
	"cmp"
	"iter"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// twins are the attributes that write the same state under two names.
var twins = map[*schema.AttributeType]*schema.AttributeType{
	attr.SAM: attr.UID, attr.Control: attr.Disabled, attr.LockoutTime: attr.Locked,
}

// WithoutUnchanged drops each edit that replaces what the writer reads with the same, and so needs
// no privilege. Clients send back whole forms. An edit stays if another one writes the same state.
func (w Editor) WithoutUnchanged(e view.VisibleEntry, edits []Edit) []Edit {
	if e.Bare || !slices.ContainsFunc(edits, func(ed Edit) bool { return ed.Op == proto.ChangeReplace }) {
		return edits
	}
	state := func(t *schema.AttributeType) *schema.AttributeType { return cmp.Or(twins[t], t) }
	changing, same := map[*schema.AttributeType]bool{}, make([]bool, len(edits))
	for i, ed := range edits {
		same[i] = ed.Op == proto.ChangeReplace && w.readsAs(e.Entry, ed) && !w.clearsCount(e.Entry, ed) && !w.disablesLocally(e.Entry, ed)
		changing[state(ed.Type)] = changing[state(ed.Type)] || !same[i]
	}
	// A new password would take back the demand to change it.
	changing[attr.PasswordSet] = changing[attr.PasswordSet] || e.Secrets.MustChange && (changing[attr.Password] || changing[attr.UnicodePassword])
	var kept []Edit
	for i, ed := range edits {
		if !same[i] || changing[state(ed.Type)] {
			kept = append(kept, ed)
		}
	}
	return kept
}

// ReadsAs reports whether the writer reads exactly a change's values in its attribute.
func (w Editor) ReadsAs(e *store.Entry, change proto.Change) bool {
	edits, err := w.ParseChanges([]proto.Change{change})
	return err == nil && len(edits) == 1 && w.readsAs(e, edits[0])
}

// readsAs reports whether the writer reads exactly an edit's values in its attribute. Their order counts only for a uid.
func (w Editor) readsAs(e *store.Entry, ed Edit) bool {
	var current iter.Seq[string]
	switch stored := attr.Of(e, ed.Description); {
	case attr.IsSecret(ed.Type):
		return false
	case ed.Type == attr.UID:
		return slices.Equal(stored.Values, ed.Values)
	case ed.Type == attr.Class && len(ed.Values) != len(stored.Values):
		current = slices.Values(search.ListedClasses(w.Viewer, e))
	case search.IsDerived(ed.Type):
		current = slices.Values(search.DerivedValues(w.Viewer, e, ed.Type))
	case attr.Via(ed.Type) != 0:
		current = w.MemberValues(e, ed.Type)
	case ed.Type.HoldsDN():
		current = w.References(ed.Type, slices.Values(stored.Refs))
	default:
		current = slices.Values(stored.Values)
	}
	key := func(value string) string { return value }
	if ed.Type.HoldsDN() { // a reference has no spelling of its own
		key = func(value string) string { return w.Normal(ed.Type, value) }
	}
	given := make(map[string]bool, len(ed.Values))
	for _, value := range ed.Values {
		given[key(value)] = true
	}
	found := 0
	for value := range current {
		if !given[key(value)] {
			return false
		}
		found++
	}
	return found == len(given)
}

// clearsCount reports whether an edit that unlocks an account that is not locked still clears its count of failures.
// Active Directory's tools send lockoutTime with every form, so that does it only for one who may.
func (w Editor) clearsCount(e *store.Entry, ed Edit) bool {
	if lock := w.Lock(e); lock.Count == 0 || lock.At != 0 {
		return false
	}
	return ed.Type == attr.Locked || ed.Type == attr.LockoutTime && w.Actor.MayWrite(w.Target(e), policy.Unlock).Allowed()
}

// disablesLocally reports whether an edit makes a disabling that came from an upstream the writer's own, which then outlasts it.
func (w Editor) disablesLocally(e *store.Entry, ed Edit) bool {
	if ed.Type != attr.Disabled {
		return false
	}
	_, bySync := view.DisabledBySync.Get(w.Raw.View, view.DocumentKey(e.ID))
	return bySync && w.Actor.MayWrite(w.Target(e), policy.Enablement).Allowed()
}
