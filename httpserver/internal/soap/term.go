package soap

import (
	"slices"
	"strings"

	"example.com/ambit/directory/filter"
)

// term is a condition of a query.
type term struct {
	field    field
	patterns []pattern // any of them will do; none asks for an unset field
	negative bool
}

// pattern is a value that may have a wildcard at either end.
type pattern struct {
	text             string
	anyStart, anyEnd bool
}

func newTerm(f field, value string, negative bool) term {
	t, values := term{field: f, negative: negative}, nonEmpty(value)
	if f.name == domainField {
		values = splitList(value)
	}
	for _, value := range values {
		var p pattern
		p.text, p.anyStart = strings.CutPrefix(value, "*")
		p.text, p.anyEnd = strings.CutSuffix(p.text, "*")
		t.patterns = append(t.patterns, p)
	}
	return t
}

// filter is for a term on a filtered field, which has at most one pattern.
func (t term) filter() filter.Filter {
	f := not(filter.Filter{Op: filter.Present, Attribute: t.field.attribute})
	if len(t.patterns) > 0 {
		f = t.patterns[0].filter(t.field.attribute)
	}
	if t.negative {
		return not(f)
	}
	return f
}

func (t term) matches(r *record) bool {
	value := t.field.read(r)
	values := nonEmpty(value)
	if t.field.list {
		values = splitList(value)
	}
	found := len(t.patterns) == 0 && len(values) == 0
	for _, p := range t.patterns {
		found = found || slices.ContainsFunc(values, p.matches)
	}
	return found != t.negative
}

func (p pattern) isExact() bool { return !p.anyStart && !p.anyEnd }

func (p pattern) filter(attribute string) filter.Filter {
	f := filter.Filter{Op: filter.Substrings, Attribute: attribute}
	switch {
	case p.isExact():
		return equal(attribute, p.text)
	case p.text == "":
		f.Op = filter.Present
	case p.anyStart && p.anyEnd:
		f.Any = []string{p.text}
	case p.anyStart:
		f.Final = p.text
	default:
		f.Initial = p.text
	}
	return f
}

func (p pattern) matches(value string) bool {
	value, text := strings.ToLower(value), strings.ToLower(p.text)
	switch {
	case p.isExact():
		return value == text
	case p.anyStart && p.anyEnd:
		return strings.Contains(value, text)
	case p.anyStart:
		return strings.HasSuffix(value, text)
	}
	return strings.HasPrefix(value, text)
}
