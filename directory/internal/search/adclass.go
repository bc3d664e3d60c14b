package search

import (
	"slices"
	"strings"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// The classes of Active Directory's own. An entry that was given one is shown more fully as it would be there.
var (
	classUser      = schema.Builtin().Class("user")
	classComputer  = schema.Builtin().Class("computer")
	classContact   = schema.Builtin().Class("contact")
	classGroup     = schema.Builtin().Class("group")
	classContainer = schema.Builtin().Class("container")
	classDomain    = schema.Builtin().Class("domainDNS")
)

// storedADClass returns the most specific of those classes that an entry lists, or nil.
func storedADClass(v *view.Viewer, e *store.Entry) (found *schema.ObjectClass) {
	for _, name := range e.Attr(attr.Class).Values {
		switch name {
		case "user", "group", "container":
			found = v.Schema().Class(name)
		case "computer", "contact", "domainDNS":
			if class := v.Schema().Class(name); class == classComputer || class == classContact || class == classDomain {
				return class
			}
		}
	}
	return found
}

// impliedADClass returns the class that an entry answers to by its kind alone, or nil.
func impliedADClass(v *view.Viewer, e *store.Entry) *schema.ObjectClass {
	switch {
	case e.Kind == place.Account && storedADClass(v, e) != classContact:
		return classUser
	case e.Kind == place.Group:
		return classGroup
	case (e.Kind == place.Domain || e.Kind == place.Suffix) && v.Schema().Class(classDomain.Name) == classDomain:
		return classDomain
	}
	return nil
}

// asksImpliedClass returns the class that a leaf asks for, if entries have it by their kind, or nil.
func asksImpliedClass(v *view.Viewer, t *filter.Test) *schema.ObjectClass {
	if t.Attribute != attr.Plain(attr.Class) || !isEquality(t) {
		return nil
	}
	if class := v.Schema().Class(t.Value); class == classUser || class == classGroup || class == classDomain {
		return class
	}
	return nil
}

// ListedClasses returns an entry's objectClass as a plain read gives it.
func ListedClasses(v *view.Viewer, e *store.Entry) []string {
	return appendClasses(nil, e.Attr(attr.Class).Values, storedADClass(v, e))
}

// appendClasses appends a class, which may be nil, behind its superclasses, and then the other stored ones.
func appendClasses(out, stored []string, class *schema.ObjectClass) []string {
	start := len(out)
	for above := range class.Lineage {
		out = append(out, above.Name)
	}
	slices.Reverse(out[start:])
	for _, name := range stored {
		if !slices.ContainsFunc(out[start:], func(other string) bool { return strings.EqualFold(other, name) }) {
			out = append(out, name)
		}
	}
	return out
}
