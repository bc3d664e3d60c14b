package search

import (
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
)

// anrAttributes are those in which ambiguous name resolution looks. All are indexed.
var anrAttributes = []string{"cn", "displayName", "givenName", "sn", "sAMAccountName", "mail"}

// shortCategories are the class names that stand for an objectCategory.
var shortCategories = map[string]string{
	"person": "Person", "user": "Person", "organizationalperson": "Person", "inetorgperson": "Person", "contact": "Person",
	"computer": "Computer", "group": "Group", "organizationalunit": "Organizational-Unit", "container": "Container",
	"domain": "Domain-DNS", "domaindns": "Domain-DNS",
}

// rewriteAD turns Active Directory's shorthands into plain filter items.
func rewriteAD(v *view.Viewer, f filter.Filter) filter.Filter {
	if len(f.Children) > 0 {
		children := make([]filter.Filter, len(f.Children))
		for i, child := range f.Children {
			children[i] = rewriteAD(v, child)
		}
		f.Children = children
		return f
	}
	t := v.Schema().Attribute(f.Attribute)
	switch {
	case t == attr.ANR && f.Op == filter.Substrings && f.Initial != "":
		return ambiguousName(f.Initial)
	case t == nil:
	case t.HoldsDN():
		f.Value = PlainDN(v, f.Value)
	case f.Op != filter.Equal && f.Op != filter.Approx:
	case t.Syntax == attr.Disabled.Syntax && t.InSupplement():
		f.Value = strings.ToUpper(f.Value) // Active Directory takes a boolean in any case
	case t == attr.ANR:
		return ambiguousName(f.Value)
	case t == attr.Category:
		f.Value = fullCategory(v, f.Value)
	case t == attr.SID:
		if sid, ok := ad.ParseSID(f.Value); ok {
			f.Value = sid
		}
	case t == attr.GUID && len(f.Value) > len(uuid.UUID{}):
		if id, err := uuid.Parse(f.Value); err == nil {
			f.Value = ad.GUID(id)
		}
	}
	return f
}

// fullCategory goes by the first RDN alone, since tools build the rest from whichever base they were given.
func fullCategory(v *view.Viewer, value string) string {
	if category, ok := shortCategories[strings.ToLower(value)]; ok {
		return categoryDN(v, category)
	}
	if name, err := v.Schema().ParseName(value); err == nil && len(name) > 0 {
		return categoryDN(v, name[0].AVAs[0].Value)
	}
	return value
}

// ambiguousName matches names that start with text, or equal it after a "=".
// Two words may also be a given name and a surname, in either order.
func ambiguousName(text string) filter.Filter {
	text, exact := strings.CutPrefix(strings.TrimSpace(text), "=")
	item := func(attribute, value string) filter.Filter {
		if exact {
			return filter.Filter{Op: filter.Equal, Attribute: attribute, Value: value}
		}
		return filter.Filter{Op: filter.Substrings, Attribute: attribute, Initial: value}
	}
	either := filter.Filter{Op: filter.Or}
	if text == "" {
		return either
	}
	for _, attribute := range anrAttributes {
		either.Children = append(either.Children, item(attribute, text))
	}
	if first, second, ok := strings.Cut(text, " "); ok {
		second = strings.TrimSpace(second)
		either.Children = append(either.Children,
			filter.Filter{Op: filter.And, Children: []filter.Filter{item("givenName", first), item("sn", second)}},
			filter.Filter{Op: filter.And, Children: []filter.Filter{item("givenName", second), item("sn", first)}})
	}
	return either
}
