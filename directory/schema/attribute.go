package schema

// AttributeType is the definition of an attribute. What it inherits from Sup is
// filled in; a rule that it lacks is nil.
type AttributeType struct {
	// Name is the first of its names, or the OID if it has none.
	OID, Name                     string
	Sup                           *AttributeType
	Syntax                        *Syntax
	Equality, Ordering, Substring *MatchingRule

	SingleValue, NoUserModification, Operational bool

	lowerName  string
	definition *definition
}

// Is reports whether t is super or one of its subtypes.
func (t *AttributeType) Is(super *AttributeType) bool {
	for ; t != nil; t = t.Sup {
		if t == super {
			return true
		}
	}
	return false
}

// HoldsDN reports whether the syntax is DN or Name And Optional UID.
func (t *AttributeType) HoldsDN() bool {
	return t.Syntax == syntaxDN || t.Syntax == syntaxNameAndUID
}

// NamesUnknownClass reports whether t holds classes, and value is none that s has.
func (s *Schema) NamesUnknownClass(t *AttributeType, value string) bool {
	return t.holdsClasses() && s.Class(value) == nil
}

// holdsClasses is true of objectClass and structuralObjectClass.
func (t *AttributeType) holdsClasses() bool {
	return t != nil && (t.OID == oidObjectClass || t.OID == oidStructuralObjectClass)
}

const (
	oidObjectClass           = "2.5.4.0"
	oidStructuralObjectClass = "2.5.21.9"
)

// Validate checks value against the syntax of t.
func (s *Schema) Validate(t *AttributeType, value string) error {
	var valid bool
	switch {
	case t.holdsClasses():
		if s.Class(value) == nil {
			return violation(InvalidSyntax, "%s: %.128q is not a known object class", t.Name, value)
		}
		return nil
	case t.Syntax == syntaxDN:
		_, valid = s.normalizeDN(value, 0)
	case t.Syntax == syntaxNameAndUID:
		_, valid = s.normalizeNameAndUID(value, 0)
	default:
		valid = t.Syntax.valid(value)
	}
	if !valid {
		return violation(InvalidSyntax, "%s: a value is not %s", t.Name, t.Syntax.expected)
	}
	return nil
}
