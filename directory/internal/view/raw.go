package view

import (
	"iter"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Raw reads the same version whatever the viewer sees. What it finds must pass the viewer before a caller learns of it.
type Raw struct {
	*store.View
	env *Env
}

// Descend follows a name from the suffix, whatever the viewer sees. It returns
// the last entry that it reached, or nil, and whether that is the one named.
func (r Raw) Descend(name schema.Name) (e *store.Entry, complete bool) {
	below := len(name) - len(r.env.Suffix)
	if below < 0 {
		return nil, false
	}
	for i, rdn := range r.env.Suffix {
		if name[below+i].Key != rdn.Key {
			return nil, false
		}
	}
	e = r.Container(place.SuffixID).Entry
	for i := below - 1; i >= 0; i-- {
		child := r.Child(e.ID, name[i].Key)
		if child == nil {
			return e, false
		}
		e = child
	}
	return e, true
}

// LookupUnchecked returns the entry with a DN, whatever the viewer sees, or nil.
func (r Raw) LookupUnchecked(dn string) *store.Entry {
	if name, err := r.Schema().ParseName(dn); err == nil {
		if e, complete := r.Descend(name); complete {
			return e
		}
	}
	return nil
}

// Parent returns an entry's container, or nil for the suffix.
func (r Raw) Parent(e *store.Entry) *store.Entry {
	if c := r.Container(e.Parent); c != nil {
		return c.Entry
	}
	return nil
}

// WithUUID returns the entry with a UUID, or nil.
func (r Raw) WithUUID(id uuid.UUID) *store.Entry {
	for at := range r.Lookup(store.UUIDTerm(id)) {
		if e := r.At(at); e != nil && e.UUID == id {
			return e
		}
	}
	return nil
}

// AccountsWith yields the accounts with a value of an indexed attribute, whatever the viewer sees.
func (r Raw) AccountsWith(t *schema.AttributeType, value string) iter.Seq[*store.Entry] {
	return r.EntriesWith(place.Account, t, value)
}

// EntriesWith yields the entries of a kind that have a value of an indexed attribute.
func (r Raw) EntriesWith(kind place.Kind, t *schema.AttributeType, value string) iter.Seq[*store.Entry] {
	return func(yield func(*store.Entry) bool) {
		term, ok := r.EqualTerm(t, value)
		if !ok {
			return
		}
		for at := range r.Lookup(term) {
			if e := r.At(at); e != nil && e.Kind == kind && r.hasValue(t, e.Attr(t).Values, value) && !yield(e) {
				return
			}
		}
	}
}

// AccountIn returns the account with a uid in a domain, or nil.
func (r Raw) AccountIn(domain place.ID, uid string) *store.Entry {
	for e := range r.AccountsWith(attr.UID, uid) {
		if r.Above(e).Domain() == domain {
			return e
		}
	}
	return nil
}

// Domains yields every domain.
func (r Raw) Domains(yield func(*store.Container) bool) {
	for _, id := range r.Container(place.SuffixID).Children {
		if !yield(r.Container(id)) {
			return
		}
	}
}

// GroupsListing yields the groups of a domain whose memberUid holds a name as text.
func (r Raw) GroupsListing(domain place.ID, uid string) iter.Seq[*store.Entry] {
	return func(yield func(*store.Entry) bool) {
		for group := range r.EntriesWith(place.Group, attr.MemberUID, uid) {
			if r.Above(group).Domain() == domain && !yield(group) {
				return
			}
		}
	}
}

// WithLogonName yields the accounts and groups of a domain that have a sAMAccountName. That is at most one, but in an older store.
func (r Raw) WithLogonName(domain place.ID, name string) iter.Seq[*store.Entry] {
	return func(yield func(*store.Entry) bool) {
		term, ok := r.EqualTerm(attr.UID, name)
		if !ok {
			return
		}
		for at := range r.Lookup(term) {
			e := r.At(at)
			if e != nil && r.Above(e).Domain() == domain && r.hasValue(attr.UID, []string{attr.LogonName(e)}, name) && !yield(e) {
				return
			}
		}
	}
}

// Administrators yields every account that holds a privilege, once.
func (r Raw) Administrators(yield func(*store.Entry) bool) {
	met := map[place.ID]bool{}
	for _, privilege := range policy.All.Names() {
		term, _ := r.EqualTerm(attr.Privilege, privilege)
		for at := range r.Lookup(term) {
			if met[at.ID] {
				continue
			}
			met[at.ID] = true
			if e := r.At(at); e != nil && !yield(e) {
				return
			}
		}
	}
}
