package schema

import (
	"iter"
	"slices"
	"strings"
)

const (
	optionBinary = "binary"
	langPrefix   = "lang-"
	// maxOptionsLength keeps Includes, which compares every pair of options, cheap.
	maxOptionsLength = 512
)

// Description is an attribute type with options. Equal descriptions are ==.
type Description struct {
	Type *AttributeType
	// Options is empty or like ";binary;lang-de": lower case, sorted, each once.
	Options string
}

// Describe reads an attribute description such as "CN;Lang-DE". It adds
// ";binary" where the syntax needs it.
func (s *Schema) Describe(text string) (Description, error) {
	name, options, hasOptions := strings.Cut(text, ";")
	t := s.Attribute(name)
	switch {
	case t == nil:
		return Description{}, violation(UndefinedAttribute, "attribute type %.128q is not in the schema", name)
	case hasOptions:
		return describeOptions(t, options)
	case t.Syntax.binary:
		return Description{t, ";" + optionBinary}, nil
	}
	return Description{Type: t}, nil
}

func describeOptions(t *AttributeType, text string) (Description, error) {
	if t.Operational {
		return Description{}, violation(UndefinedAttribute, "%s is operational and takes no options", t.Name)
	}
	if len(text) > maxOptionsLength {
		return Description{}, violation(UndefinedAttribute, "%s: the options are longer than %d bytes", t.Name, maxOptionsLength)
	}
	options := strings.Split(text, ";")
	for i, given := range options {
		option := strings.ToLower(given)
		known := strings.HasPrefix(option, langPrefix) || option == optionBinary && t.Syntax.binary
		if !known || !onlyOf(given, letters+digits+"-") {
			return Description{}, violation(UndefinedAttribute, "%s does not take the option %.64q", t.Name, given)
		}
		options[i] = option
	}
	if t.Syntax.binary {
		options = append(options, optionBinary)
	}
	slices.Sort(options)
	return Description{t, ";" + strings.Join(slices.Compact(options), ";")}, nil
}

// String returns the description in the schema's spelling.
func (d Description) String() string {
	if d.Type == nil {
		return ""
	}
	return d.Type.Name + d.Options
}

// Includes reports whether asking for d also asks for o: o is of d's type or a
// subtype, and has all of d's options.
func (d Description) Includes(o Description) bool {
	return o.Type.Is(d.Type) && (d.Options == "" || o.hasAll(d))
}

// HasRange reports whether an option is a language range such as "lang-de-".
// A range selects attributes; nothing may be stored under one (RFC 3866).
func (d Description) HasRange() bool {
	return strings.HasSuffix(d.Options, "-") || strings.Contains(d.Options, "-;")
}

func (d Description) hasAll(of Description) bool {
	for wanted := range of.options() {
		if !d.has(wanted) {
			return false
		}
	}
	return true
}

func (d Description) has(wanted string) bool {
	tag, isRange := strings.CutSuffix(wanted, "-")
	for option := range d.options() {
		if option == tag || isRange && strings.HasPrefix(option, wanted) {
			return true
		}
	}
	return false
}

func (d Description) options() iter.Seq[string] {
	return strings.SplitSeq(strings.TrimPrefix(d.Options, ";"), ";")
}
