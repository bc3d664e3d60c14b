package view

import (
	"iter"
	"maps"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// StoredAttrs returns the stored attributes that the viewer sees. Their references are not yet trimmed.
func (v *Viewer) StoredAttrs(e VisibleEntry) []store.Attr {
	if !e.Bare {
		return e.Attrs
	}
	attrs := []store.Attr{e.Attr(attr.Class)}
	for _, ava := range v.Naming(e.Entry) {
		attrs = append(attrs, store.Attr{Description: attr.Plain(ava.Type), Values: []string{ava.Value}})
	}
	return attrs
}

// References yields the values that stand for the entries that the viewer sees.
func (v *Viewer) References(t *schema.AttributeType, ids iter.Seq[place.ID]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for id := range ids {
			e := v.Follow(id)
			if e == nil {
				continue
			}
			value := v.DN(e)
			if t == attr.MemberUID {
				value = e.Value(attr.UID)
			}
			if value != "" && !yield(value) {
				return
			}
		}
	}
}

// MemberValues yields one of a group's member attributes as the viewer sees it.
func (v *Viewer) MemberValues(group *store.Entry, t *schema.AttributeType) iter.Seq[string] {
	return func(yield func(string) bool) {
		// A memberUid that names no account is kept as text.
		texts := map[string]bool{}
		for _, text := range group.Attr(t).Values {
			texts[text] = true
			if !yield(text) {
				return
			}
		}
		for value := range v.References(t, v.Raw.Members(group.ID, attr.Via(t))) {
			if t == attr.MemberUID {
				if texts[value] {
					continue
				}
				texts[value] = true // accounts in two domains may share a uid
			}
			if !yield(value) {
				return
			}
		}
	}
}

// Subcontainers returns, in order of ID, the containers directly below one that
// the viewer might see. Outside its scope those lead to itself, its scope or its groups.
func (v *Viewer) Subcontainers(c *store.Container) (ids []place.ID) {
	if v.Actor.InScope(c.Path) {
		return c.Children
	}
	for _, id := range slices.Concat(v.Actor.Account.Above, slices.Concat(v.Actor.Scope...), slices.Collect(maps.Keys(v.ownGroups().above))) {
		if below := v.Raw.Container(id); below != nil && below.Parent == c.ID {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Children yields a container's entries in order of ID, leaving out many that
// the viewer cannot see. Outside its scope that costs only what it does see.
func (v *Viewer) Children(c *store.Container, after place.ID) iter.Seq[*store.Entry] {
	if v.Actor.InScope(c.Path) {
		return v.Raw.Children(c.ID, after)
	}
	ids := slices.Concat(v.Subcontainers(c), v.ownGroups().inside[c.ID])
	if v.Self.Parent == c.ID {
		ids = append(ids, v.Self.ID)
	}
	slices.Sort(ids)
	return func(yield func(*store.Entry) bool) {
		for _, id := range ids {
			if id <= after {
				continue
			}
			if e := v.Raw.Entry(id); e != nil && !yield(e) {
				return
			}
		}
	}
}
