package store

import (
	"slices"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// Entry is a stored entry. What a View returns may be shared: Clone it before changing it.
type Entry struct {
	ID       place.ID
	Parent   place.ID
	Kind     place.Kind
	RDN      string // for the suffix, its whole DN
	UUID     [16]byte
	Created  Stamp
	Modified Stamp
	Attrs    []Attr

	// Groups is the way back along the membership edges. The store maintains
	// it; a group that has been deleted may still be listed.
	Groups []Membership

	Secrets Secrets
	Lock    Lock
}

// Stamp says who wrote an entry, when, and as which write.
type Stamp struct {
	By       place.ID
	At       int64 // Unix seconds
	Sequence uint64
}

// Attr is one attribute. One that names entries holds Refs in place of Values;
// a reference to a deleted entry reads as absent.
type Attr struct {
	schema.Description
	Values []string
	Refs   []place.ID
}

// Via is the attribute through which a group lists a member. The numbers are stored.
type Via uint8

// The attributes that list members.
const (
	ViaMember Via = 1 + iota
	ViaUniqueMember
	ViaMemberUID
)

// Membership is one group that lists the entry.
type Membership struct {
	Group place.ID
	Via   Via
}

// Secrets are an account's credentials. They are kept apart from its
// attributes, so that nothing that handles attributes can reveal them.
type Secrets struct {
	Password   string   // hashed
	Key        string   // hashed
	History    []string // earlier password hashes, newest first
	Serial     uint64   // rises with every change of credential
	ChangedAt  int64    // Unix seconds
	MustChange bool
}

// Lock is an account's record of failed binds.
type Lock struct {
	Count  uint64
	At     int64 // when it was locked, in Unix seconds; zero if it is not
	Manual bool  // set by an administrator, so it does not time out
}

// Attr returns the attribute of that type without options, or a zero Attr.
func (e *Entry) Attr(t *schema.AttributeType) Attr {
	for i := range e.Attrs {
		if a := &e.Attrs[i]; a.Type == t && a.Options == "" {
			return *a
		}
	}
	return Attr{}
}

// Value returns the first value of an attribute, or "".
func (e *Entry) Value(t *schema.AttributeType) string {
	if values := e.Attr(t).Values; len(values) > 0 {
		return values[0]
	}
	return ""
}

// Put replaces an attribute in its place. One with no values is removed.
func (e *Entry) Put(a Attr) {
	i := slices.IndexFunc(e.Attrs, func(old Attr) bool { return old.Description == a.Description })
	empty := len(a.Values)+len(a.Refs) == 0
	switch {
	case i >= 0 && empty:
		e.Attrs = slices.Delete(e.Attrs, i, i+1)
	case i >= 0:
		e.Attrs[i] = a
	case !empty:
		e.Attrs = append(e.Attrs, a)
	}
}

// Set replaces the values of an attribute without options.
func (e *Entry) Set(t *schema.AttributeType, values ...string) {
	e.Put(Attr{Description: schema.Description{Type: t}, Values: values})
}

// Clone returns a copy whose fields and attributes can be replaced. The value slices stay shared.
func (e *Entry) Clone() *Entry {
	c := *e
	c.Attrs = slices.Clone(e.Attrs)
	return &c
}

// Location is where an entry's record lies.
type Location struct {
	Parent, ID place.ID
}

// Location returns where the entry's record lies.
func (e *Entry) Location() Location { return Location{e.Parent, e.ID} }
