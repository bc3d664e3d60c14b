package search

import (
	"testing"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// A value that is written and then hidden by a derived one would be lost without a word.
func TestDerivedAttributesAreReadOnlyOrHaveARuleForWriting(t *testing.T) {
	for _, d := range derivedAttributes {
		if writable := attr.AspectOf(place.Account, d.typ) != policy.General || d.typ == attr.GroupType; writable == attr.IsReadOnly(d.typ) {
			t.Errorf("%s is derived; it has a rule for writing: %v; it is read-only: %v", d.typ.Name, writable, attr.IsReadOnly(d.typ))
		}
	}
}
