package directory

import (
	"slices"

	"example.com/ambit/directory/schema"
)

// normal returns the form in which equal values of an attribute are the same string.
func (v *viewer) normal(t *schema.AttributeType, value string) string { return v.Raw.normal(t, value) }

func (r rawView) normal(t *schema.AttributeType, value string) string {
	if normal, ok := r.Schema().Normalize(t, value); ok {
		return normal
	}
	return value
}

// hasValue reports whether a value is among values, by the attribute's equality rule.
func (v *viewer) hasValue(t *schema.AttributeType, values []string, value string) bool {
	return v.Raw.hasValue(t, values, value)
}

func (r rawView) hasValue(t *schema.AttributeType, values []string, value string) bool {
	value = r.normal(t, value)
	return slices.ContainsFunc(values, func(other string) bool { return r.normal(t, other) == value })
}

// without returns a copy of values that lacks one value.
func (v *viewer) without(t *schema.AttributeType, values []string, value string) []string {
	value = v.normal(t, value)
	return slices.DeleteFunc(slices.Clone(values), func(other string) bool { return v.normal(t, other) == value })
}
