package schema

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
)

// The supplement is the part of the built-in schema that came after the first release. A store
// may have defined the same names by then, so a definition that is added takes their place.

const supplementFile = "definitions/supplement.schema"

// setAsideSupplement moves the definitions of the supplement to where [Schema.Extend] does not count them as taken.
func (s *Schema) setAsideSupplement() error {
	attributes, classes, err := builtinTexts(supplementFile)
	if err == nil {
		s.attributes.setAside(attributes)
		s.classes.setAside(classes)
	}
	return err
}

func (r *registry[T]) setAside(definitions []string) {
	r.supplement = &registry[T]{byName: map[string]*T{}}
	for _, text := range definitions {
		element := r.find(strings.Fields(text)[1]) // the OID
		r.all = slices.DeleteFunc(r.all, func(other *T) bool { return other == element })
		r.supplement.all = append(r.supplement.all, element)
		for name, other := range r.byName {
			if other == element {
				r.supplement.byName[name] = element
				delete(r.byName, name)
			}
		}
	}
}

// inForce returns the definitions that are published, superiors first: the built-in ones,
// those of the supplement whose place nothing has taken, and the added ones.
func (r *registry[T]) inForce(builtin int, definitionOf func(*T) *definition) []*T {
	if r.supplement == nil {
		return r.all
	}
	kept := slices.DeleteFunc(slices.Clone(r.supplement.all), func(element *T) bool { return r.holdsAny(definitionOf(element).identifiers()) })
	return slices.Concat(r.all[:builtin], kept, r.all[builtin:])
}

// InSupplement reports whether t is a built-in attribute that gives way to an added one of its name.
func (t *AttributeType) InSupplement() bool {
	return t != nil && Builtin().attributes.supplement.byName[t.OID] == t
}

//go:embed definitions/adnames.txt
var adNamesFile string

var adNames = sync.OnceValue(func() map[string]bool {
	names := map[string]bool{}
	for line := range strings.Lines(strings.ToLower(adNamesFile)) {
		if !strings.HasPrefix(line, "#") {
			for name := range strings.FieldsSeq(line) {
				names[name] = true
			}
		}
	}
	return names
})

// IsAbsent reports whether an attribute description names what Active Directory or Exchange
// defines and s does not. No entry has such an attribute, and a filter may say so.
func (s *Schema) IsAbsent(description string) bool {
	name, _, _ := strings.Cut(description, ";")
	if s.Attribute(name) != nil {
		return false
	}
	name = strings.ToLower(name)
	return adNames()[name] || strings.HasPrefix(name, "msexch")
}
