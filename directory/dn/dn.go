// Package dn reads and writes distinguished names in the text form of RFC 4514.
//
// It knows no schema, so it cannot tell whether two names are the same:
// schema.Schema.ParseName does that. Use [Escape] whenever text from a user
// becomes part of a name.
package dn

import "strings"

// AVA is one type and its value, unescaped.
type AVA struct{ Type, Value string }

// RDN is one level of a name. Most have a single AVA.
type RDN []AVA

// DN is a name, leaf first. The empty name is nil.
type DN []RDN

// String returns the RFC 4514 form, with the AVAs in their given order.
func (r RDN) String() string {
	return DN{r}.String()
}

// String returns the RFC 4514 form.
func (d DN) String() string {
	var b strings.Builder
	for i, rdn := range d {
		if i > 0 {
			b.WriteByte(',')
		}
		for j, ava := range rdn {
			if j > 0 {
				b.WriteByte('+')
			}
			b.WriteString(ava.Type)
			b.WriteByte('=')
			b.WriteString(Escape(ava.Value))
		}
	}
	return b.String()
}

// Escape makes value safe to stand after "type=". Text beyond ASCII is kept as
// it is, and control characters become hex pairs.
func Escape(value string) string {
	const digits = "0123456789ABCDEF"
	var out []byte
	copied := 0
	for i := range len(value) {
		c := value[i]
		switch {
		case c < ' ' || c == 0x7f:
			out = append(append(out, value[copied:i]...), '\\', digits[c>>4], digits[c&15])
			copied = i + 1
		case isSpecial(c), c == '#' && i == 0, c == ' ' && (i == 0 || i == len(value)-1):
			out = append(append(out, value[copied:i]...), '\\', c)
			copied = i + 1
		}
	}
	if out == nil {
		return value
	}
	return string(append(out, value[copied:]...))
}

func isSpecial(c byte) bool {
	switch c {
	case '"', '+', ',', ';', '<', '>', '\\':
		return true
	}
	return false
}
