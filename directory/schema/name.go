package schema

import (
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
)

// maxNameNesting bounds names inside the values of a name (member=cn=a), whose
// escapes double at every level.
const maxNameNesting = 2

// AVA is one type and its value in a name, unescaped and as given.
type AVA struct {
	Type  *AttributeType
	Value string
}

// RDN is one level of a name.
type RDN struct {
	AVAs []AVA
	// Text has the schema's spelling of the types and the values as given.
	// Key is the same for all spellings of the RDN.
	Text, Key string
}

// Name is a distinguished name that fits the schema, leaf first. The empty name is nil.
type Name []RDN

// ParseName reads a distinguished name.
func (s *Schema) ParseName(text string) (Name, error) { return s.parseName(text, 0) }

// String returns the name for people and clients.
func (n Name) String() string { return n.join(func(r *RDN) string { return r.Text }) }

// Key returns a string that is the same for all spellings of the name.
func (n Name) Key() string { return n.join(func(r *RDN) string { return r.Key }) }

func (n Name) join(part func(*RDN) string) string {
	parts := make([]string, 0, 8)
	for i := range n {
		parts = append(parts, part(&n[i]))
	}
	return strings.Join(parts, ",")
}

func (s *Schema) parseName(text string, nesting int) (Name, error) {
	if nesting > maxNameNesting {
		return nil, violation(InvalidDN, "invalid DN: names are nested too deeply")
	}
	parsed, err := dn.Parse(text)
	if err != nil {
		return nil, violation(InvalidDN, "invalid DN: %v", err)
	}
	if len(parsed) == 0 {
		return nil, nil
	}
	name, avas := make(Name, len(parsed)), make([]AVA, 0, len(parsed))
	for i, rdn := range parsed {
		first := len(avas)
		for _, ava := range rdn {
			t := s.Attribute(ava.Type)
			if t == nil {
				return nil, violation(InvalidDN, "invalid DN: attribute type %.128q is not in the schema", ava.Type)
			}
			if slices.ContainsFunc(avas[first:], func(a AVA) bool { return a.Type == t }) {
				return nil, violation(InvalidDN, "invalid DN: %s stands twice in one RDN", t.Name)
			}
			avas = append(avas, AVA{t, ava.Value})
		}
		if name[i], err = s.newRDN(avas[first:len(avas):len(avas)], nesting); err != nil {
			return nil, err
		}
	}
	return name, nil
}

func (s *Schema) newRDN(avas []AVA, nesting int) (RDN, error) {
	texts, keys := make([]string, 0, 2), make([]string, 0, 2)
	for _, ava := range avas {
		t := ava.Type
		normal, ok := s.normalizeAVA(ava, nesting)
		if !ok {
			return RDN{}, violation(InvalidDN, "invalid DN: the value of %s is empty or does not fit its syntax", t.Name)
		}
		text := t.Name + "=" + dn.Escape(ava.Value)
		key := text
		if normal != ava.Value || t.lowerName != t.Name {
			key = t.lowerName + "=" + dn.Escape(normal)
		}
		texts, keys = append(texts, text), append(keys, key)
	}
	slices.Sort(keys)
	return RDN{AVAs: avas, Text: strings.Join(texts, "+"), Key: strings.Join(keys, "+")}, nil
}

func (s *Schema) normalizeAVA(ava AVA, nesting int) (normal string, ok bool) {
	t := ava.Type
	switch {
	case t.Syntax == syntaxDN:
		normal, ok = s.normalizeDN(ava.Value, nesting+1)
	case t.Syntax == syntaxNameAndUID:
		normal, ok = s.normalizeNameAndUID(ava.Value, nesting+1)
	case s.Validate(t, ava.Value) == nil:
		normal, ok = s.Normalize(t, ava.Value)
	}
	return normal, ok && normal != ""
}

func (s *Schema) normalizeDN(v string, nesting int) (string, bool) {
	name, err := s.parseName(v, nesting)
	return name.Key(), err == nil
}

// normalizeNameAndUID keeps the optional #'0101'B after the name.
func (s *Schema) normalizeNameAndUID(v string, nesting int) (string, bool) {
	uid := ""
	if i := strings.LastIndexByte(v, '#'); i >= 0 && validBitString(v[i+1:]) {
		v, uid = v[:i], v[i:]
	}
	key, ok := s.normalizeDN(v, nesting)
	return key + uid, ok
}
