package schema

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"
)

// Assertion is a question about stored values, prepared once to be put many
// times. Each constructor returns nil if the rule is missing or cannot take the
// asserted value, which makes a filter item Undefined.
type Assertion struct {
	schema   *Schema
	typ      *AttributeType
	form     form
	relation relation

	normal string
	class  *ObjectClass
	bits   int64
	// parts are the initial, middle and final parts; the first and last may be empty.
	parts [][]byte
}

// relation is how a stored value must stand to the asserted one.
type relation uint8

const (
	equalTo relation = iota
	lessThan
	atMost
	atLeast
	subclassOf
	hasAllBits
	hasAnyBit
	hasParts
)

// Equal asks for values equal to value; on objectClass, also for its subclasses.
func (s *Schema) Equal(t *AttributeType, value string) *Assertion {
	return s.assert(t, t.equalityRule(), equalTo, value)
}

// AtLeast asks for values that t's ordering rule does not put before value.
func (s *Schema) AtLeast(t *AttributeType, value string) *Assertion {
	return s.assert(t, t.orderingRule(), atLeast, value)
}

// AtMost asks for values that t's ordering rule does not put after value.
func (s *Schema) AtMost(t *AttributeType, value string) *Assertion {
	return s.assert(t, t.orderingRule(), atMost, value)
}

// ByRule asks what an extensible match does: an ordering rule means "less than
// value". The type may be nil.
func (s *Schema) ByRule(t *AttributeType, rule *MatchingRule, value string) *Assertion {
	if rule == nil || t != nil && !rule.Fits(t) {
		return nil
	}
	switch rule.kind {
	case equality:
		return s.assert(t, rule, equalTo, value)
	case ordering:
		return s.assert(t, rule, lessThan, value)
	case bitAnd:
		return s.assert(t, rule, hasAllBits, value)
	case bitOr:
		return s.assert(t, rule, hasAnyBit, value)
	default:
		return nil
	}
}

// Substrings asks for values that start with prefix, end with suffix and have
// the inner parts between them, in order.
func (s *Schema) Substrings(t *AttributeType, prefix string, inner []string, suffix string) *Assertion {
	rule := t.substringsRule()
	if rule == nil {
		return nil
	}
	a := &Assertion{schema: s, typ: t, form: rule.form, relation: hasParts}
	valid := true
	add := func(v string, at position) {
		part, ok := normalizePart(a.form, v, at)
		a.parts, valid = append(a.parts, part), valid && ok
	}
	add(prefix, initial)
	for _, v := range inner {
		add(v, middle)
	}
	add(suffix, final)
	if !valid {
		return nil
	}
	return a
}

func (s *Schema) assert(t *AttributeType, rule *MatchingRule, rel relation, value string) *Assertion {
	if rule == nil || rule.syntax.binary && !rule.syntax.valid(value) {
		return nil
	}
	normal, ok := s.normalize(rule.form, t, value)
	if !ok {
		return nil
	}
	a := &Assertion{schema: s, typ: t, form: rule.form, relation: rel, normal: normal}
	switch {
	case rule.form == formOID && t.holdsClasses():
		a.relation, a.class = subclassOf, s.Class(value)
	case rel == hasAllBits, rel == hasAnyBit:
		var err error
		if a.bits, err = strconv.ParseInt(value, 10, 64); err != nil {
			return nil
		}
	}
	return a
}

// Matches puts the question to one stored value. One that the rule cannot take
// does not match.
func (a *Assertion) Matches(value string) bool {
	switch {
	case a.relation == subclassOf:
		return value == a.class.Name || a.schema.Class(value).Is(a.class)
	case a.relation == equalTo && value == a.normal:
		return true
	case a.form.isText():
		return a.matchesText(value)
	case a.relation == hasParts:
		return a.foundIn([]byte(value))
	case a.relation == hasAllBits, a.relation == hasAnyBit:
		return a.matchesBits(value)
	}
	normal, ok := a.schema.normalize(a.form, a.typ, value)
	return ok && a.accepts(compare(a.form, normal, a.normal))
}

func (a *Assertion) matchesText(value string) bool {
	var buffer [textBuffer]byte
	normal, ok := appendText(buffer[:0], a.form, value, whole)
	switch {
	case !ok:
		return false
	case a.relation == hasParts:
		return a.foundIn(normal)
	case string(normal) == a.normal:
		return a.accepts(0)
	case string(normal) < a.normal:
		return a.accepts(-1)
	}
	return a.accepts(1)
}

// matchesBits works on 64 bits with the sign extended, so 2147483648 finds the
// top bit of a negative groupType.
func (a *Assertion) matchesBits(value string) bool {
	n, err := strconv.ParseInt(value, 10, 64)
	if a.relation == hasAllBits {
		return err == nil && n&a.bits == a.bits
	}
	return err == nil && n&a.bits != 0
}

func (a *Assertion) foundIn(normal []byte) bool {
	last := len(a.parts) - 1
	rest, found := bytes.CutPrefix(normal, a.parts[0])
	if found {
		rest, found = bytes.CutSuffix(rest, a.parts[last])
	}
	for i := 1; found && i < last; i++ {
		_, rest, found = bytes.Cut(rest, a.parts[i])
	}
	return found
}

// accepts takes the sign of stored value minus asserted value.
func (a *Assertion) accepts(order int) bool {
	switch a.relation {
	case lessThan:
		return order < 0
	case atMost:
		return order <= 0
	case atLeast:
		return order >= 0
	default:
		return order == 0
	}
}

// compare orders two values that are in form f.
func compare(f form, a, b string) int {
	switch f {
	case formInteger:
		return compareIntegers(a, b)
	case formTime:
		// Without the Z, a time sorts before its own fractions.
		return strings.Compare(a[:len(a)-1], b[:len(b)-1])
	default:
		return strings.Compare(a, b)
	}
}

// compareIntegers works on the digits, since LDAP integers have no size limit.
func compareIntegers(a, b string) int {
	switch negativeA, negativeB := a[0] == '-', b[0] == '-'; {
	case negativeA && negativeB:
		a, b = b, a
	case negativeA:
		return -1
	case negativeB:
		return 1
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}
