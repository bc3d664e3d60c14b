package edit

import (
	"slices"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Browsers copy an entry by adding all that they have read of it, under another name. Such
// an Add has the objectGUID of its original, and values that were only worked out for that.

// WithoutViewsOfOriginal leaves out of a copy what its original shows and does not store.
func (w Editor) WithoutViewsOfOriginal(name schema.Name, attributes []proto.Attribute) []proto.Attribute {
	given := func(t *schema.AttributeType) []string {
		if i := slices.IndexFunc(attributes, func(a proto.Attribute) bool { return w.Schema().Attribute(a.Name) == t }); i >= 0 {
			return attributes[i].Values
		}
		return nil
	}
	id, hasGUID := ad.UUID(strings.Join(given(attr.GUID), ""))
	if !hasGUID || len(name) == 0 {
		return attributes
	}
	original, seen := w.See(w.Raw.WithUUID(id))
	if !seen && given(attr.DistinguishedName) == nil { // it asks for a GUID of its own choice
		return attributes
	}
	unchanged := func(t *schema.AttributeType) bool {
		return original.Entry != nil && slices.Equal(given(t), w.valuesOfOriginal(original.Entry, t))
	}
	namedByUID := slices.ContainsFunc(name[0].AVAs, func(ava schema.AVA) bool { return ava.Type == attr.UID })
	return slices.DeleteFunc(slices.Clone(attributes), func(a proto.Attribute) bool {
		switch t := w.Schema().Attribute(a.Name); t {
		case attr.PasswordSet, attr.LockoutTime: // times that nobody can write
			return !slices.Equal(a.Values, []string{"0"})
		case attr.UPN:
			return unchanged(t) && original.Value(t) == ""
		case attr.SAM:
			return unchanged(t) && (original.Kind == place.Group || namedByUID || !unchanged(attr.UID))
		case attr.UID:
			return unchanged(t) && original.Kind == place.Account && (namedByUID || given(attr.SAM) != nil && !unchanged(attr.SAM))
		default:
			return attr.IsComputed(t)
		}
	})
}

func (w Editor) valuesOfOriginal(e *store.Entry, t *schema.AttributeType) []string {
	if search.IsDerived(t) {
		return search.DerivedValues(w.Viewer, e, t)
	}
	return e.Attr(t).Values
}
