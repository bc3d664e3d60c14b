package schema

import (
	"strings"
)

// Normalize returns the form of value that is the same for all values which
// t's equality rule finds equal, or false if the rule cannot take it. A type
// without that rule keeps its bytes. The forms end up in indexes on disk, so
// changing one needs a migration.
func (s *Schema) Normalize(t *AttributeType, value string) (string, bool) {
	if t.Equality == nil {
		return value, true
	}
	return s.normalize(t.Equality.form, t, value)
}

// NormalizePrefix returns a prefix of the Normalize form of every value that
// matches (t=prefix*). It returns false if there is none to rely on.
func (s *Schema) NormalizePrefix(t *AttributeType, prefix string) (string, bool) {
	if t.Equality == nil || t.Substring == nil || t.Equality.form != t.Substring.form {
		return "", false
	}
	part, ok := normalizePart(t.Substring.form, prefix, initial)
	if !ok {
		return "", false
	}
	return string(part), true
}

// normalize brings v to form f. The type, which may be nil, says what the names
// in an OID-valued attribute stand for.
func (s *Schema) normalize(f form, t *AttributeType, v string) (string, bool) {
	switch f {
	case formOctets:
		return v, true
	case formBitString:
		return v, validBitString(v)
	case formBoolean:
		return v, validBoolean(v)
	case formInteger:
		return v, validInteger(v)
	case formTime:
		return normalizeTime(v)
	case formOID:
		return s.normalizeOID(t, v)
	case formFirstOID:
		return s.elementOID(t, firstComponent(v))
	case formFirstInteger:
		v = firstComponent(v)
		return v, validInteger(v)
	case formDN:
		return s.normalizeDN(v, 0)
	case formNameAndUID:
		return s.normalizeNameAndUID(v, 0)
	default:
		return normalizeText(f, v)
	}
}

func normalizeText(f form, v string) (string, bool) {
	if f <= formIA5Exact && isPlain(v) {
		return v, true
	}
	var buffer [textBuffer]byte
	normal, ok := appendText(buffer[:0], f, v, whole)
	switch {
	case !ok:
		return "", false
	case string(normal) == v:
		return v, true
	}
	return string(normal), true
}

// isPlain reports whether v is lower-case ASCII words with one space between
// them, which the string forms leave alone.
func isPlain(v string) bool {
	previous := byte(' ')
	for i := range len(v) {
		c := v[i]
		if c < ' ' || c > '~' || 'A' <= c && c <= 'Z' || c == ' ' && previous == ' ' {
			return false
		}
		previous = c
	}
	return previous != ' '
}

// normalizePart prepares one part of a substrings assertion. An absent part stays empty.
func normalizePart(f form, v string, at position) ([]byte, bool) {
	if v == "" || !f.isText() {
		return []byte(v), true
	}
	return appendText(nil, f, v, at)
}

func (s *Schema) normalizeOID(t *AttributeType, v string) (string, bool) {
	if !t.holdsClasses() {
		return v, validOID(v)
	}
	if c := s.Class(v); c != nil {
		return c.lowerName, true
	}
	return "", false
}

// firstComponent returns the OID or number that opens a definition. Anything
// else is an assertion and is returned whole.
func firstComponent(v string) string {
	if rest, ok := strings.CutPrefix(v, "("); ok {
		v, _, _ = strings.Cut(strings.TrimLeft(rest, " "), " ")
	}
	return v
}

// elementOID resolves the name in an assertion such as (objectClasses=person).
func (s *Schema) elementOID(t *AttributeType, v string) (string, bool) {
	if t == nil || validOID(v) {
		return v, validOID(v)
	}
	switch t.Name {
	case "attributeTypes":
		if a := s.Attribute(v); a != nil {
			return a.OID, true
		}
	case "objectClasses":
		if c := s.Class(v); c != nil {
			return c.OID, true
		}
	case "matchingRules", "matchingRuleUse":
		if r := s.Rule(v); r != nil {
			return r.OID, true
		}
	}
	return "", false
}
