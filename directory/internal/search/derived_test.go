package search

import (
	"testing"

	"example.com/ambit/directory/internal/attr"
)

// A value that is written and then hidden by a derived one would be lost without a word.
func TestDerivedAttributesAreReadOnlyOrHaveARuleForWriting(t *testing.T) {
	for _, d := range derivedAttributes {
		if writable := attr.AccountAspect(d.typ) != 0 || d.typ == attr.GroupType; writable == attr.IsReadOnly(d.typ) {
			t.Errorf("%s is derived; it has a rule for writing: %v; it is read-only: %v", d.typ.Name, writable, attr.IsReadOnly(d.typ))
		}
	}
}
