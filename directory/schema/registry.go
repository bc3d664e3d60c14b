package schema

import (
	"maps"
	"slices"
	"strings"
)

// maxNameLength bounds names and OIDs, so that a lookup can fold case on the stack.
const maxNameLength = 128

// registry holds schema elements in order of definition and finds them by name or OID.
type registry[T any] struct {
	all    []*T
	byName map[string]*T

	supplement *registry[T] // what lookup falls back on; it never changes
}

func (r *registry[T]) add(element *T, names ...string) {
	if r.byName == nil {
		r.byName = map[string]*T{}
	}
	r.all = append(r.all, element)
	for _, name := range names {
		// The defined spelling is the usual one, and is found without folding.
		r.byName[name] = element
		r.byName[strings.ToLower(name)] = element
	}
}

func (r *registry[T]) find(name string) *T {
	if len(name) > maxNameLength {
		return nil
	}
	if element := r.byName[name]; element != nil {
		return element
	}
	var lower [maxNameLength]byte
	for i := range len(name) {
		lower[i] = toLower(name[i])
	}
	return r.byName[string(lower[:len(name)])]
}

func (r *registry[T]) lookup(name string) *T {
	if element := r.find(name); element != nil || r.supplement == nil {
		return element
	}
	return r.supplement.find(name)
}

func (r *registry[T]) holdsAny(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return r.find(name) != nil })
}

func (r *registry[T]) clone() registry[T] {
	return registry[T]{all: slices.Clone(r.all), byName: maps.Clone(r.byName), supplement: r.supplement}
}

func toLower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}
