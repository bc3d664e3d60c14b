package view

import (
	"slices"

	"example.com/ambit/directory/schema"
)

// Normal returns the form in which equal values of an attribute are the same string.
func (v *Viewer) Normal(t *schema.AttributeType, value string) string { return v.Raw.normal(t, value) }

func (r Raw) normal(t *schema.AttributeType, value string) string {
	if normal, ok := r.Schema().Normalize(t, value); ok {
		return normal
	}
	return value
}

// HasValue reports whether a value is among values, by the attribute's equality rule.
func (v *Viewer) HasValue(t *schema.AttributeType, values []string, value string) bool {
	return v.Raw.hasValue(t, values, value)
}

func (r Raw) hasValue(t *schema.AttributeType, values []string, value string) bool {
	value = r.normal(t, value)
	return slices.ContainsFunc(values, func(other string) bool { return r.normal(t, other) == value })
}

// Without returns a copy of values that lacks one value.
func (v *Viewer) Without(t *schema.AttributeType, values []string, value string) []string {
	value = v.Normal(t, value)
	return slices.DeleteFunc(slices.Clone(values), func(other string) bool { return v.Normal(t, other) == value })
}
