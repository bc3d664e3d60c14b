package filter

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

var operators = map[Op]string{
	And: "&", Or: "|", Not: "!",
	Equal: "=", Substrings: "=", GreaterOrEqual: ">=", LessOrEqual: "<=", Present: "=*", Approx: "~=", Extensible: ":=",
}

// String returns the text form of RFC 4515, on one line of valid UTF-8. It
// includes the asserted values, which may be secrets.
func (f Filter) String() string {
	var b strings.Builder
	f.write(&b)
	return b.String()
}

func (f *Filter) write(b *strings.Builder) {
	b.WriteByte('(')
	// Names from the wire can hold anything, and must not pass for more filter.
	writeEscaped(b, f.Attribute, "=:<>~&|!")
	if f.DNAttributes {
		b.WriteString(":dn")
	}
	if f.Rule != "" {
		b.WriteByte(':')
		writeEscaped(b, f.Rule, "=:")
	}
	b.WriteString(operators[f.Op])
	switch f.Op {
	case And, Or, Not:
		for i := range f.Children {
			f.Children[i].write(b)
		}
	case Substrings:
		writeEscaped(b, f.Initial, "")
		b.WriteByte('*')
		for _, part := range f.Any {
			if part != "" {
				writeEscaped(b, part, "")
				b.WriteByte('*')
			}
		}
		writeEscaped(b, f.Final, "")
	case Present:
	default:
		writeEscaped(b, f.Value, "")
	}
	b.WriteByte(')')
}

// writeEscaped escapes what RFC 4515 reserves, what cannot be printed, and extra.
func writeEscaped(b *strings.Builder, text, extra string) {
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError || !unicode.IsPrint(r) || strings.ContainsRune(`()*\`, r) || strings.ContainsRune(extra, r) {
			for i := range size {
				fmt.Fprintf(b, `\%02x`, text[i])
			}
		} else {
			b.WriteString(text[:size])
		}
		text = text[size:]
	}
}
