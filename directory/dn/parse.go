package dn

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/go-ldap/ldap/v3"
)

// None of these quotes the name: people do type passwords where a name belongs.
var (
	errEncoding  = errors.New("the name is not valid UTF-8")
	errType      = errors.New("each part of a name must be type=value, where the type is an attribute name or OID")
	errUnescaped = errors.New(`a value in the name has one of " < > or NUL without a backslash before it`)
	errEscape    = errors.New("a backslash in the name is followed by neither a special character nor two hex digits")
	errHex       = errors.New(`a value in the name starts with #, which marks unsupported BER: write \# for the character`)
	errQuote     = errors.New("a quoted value in the name is not closed, or has text after it")
)

// Parse reads a name. Like OpenLDAP it also takes the older spellings (spaces
// around separators, ";" for ",", values in double quotes) and refuses values
// in the #hex form.
func Parse(text string) (DN, error) {
	if !utf8.ValidString(text) {
		return nil, errEncoding
	}
	if trimLeft(text) == "" {
		return nil, nil
	}
	// All RDNs share one array. The guess is capped because the text is the client's.
	guess := min(strings.Count(text, "="), 16)
	name, avas := make(DN, 0, guess), make([]AVA, 0, guess)
	for first := 0; ; text = text[1:] {
		ava, rest, err := cutAVA(text)
		if err != nil {
			return nil, err
		}
		avas, text = append(avas, ava), rest
		if text == "" || text[0] != '+' {
			name = append(name, avas[first:len(avas):len(avas)])
			first = len(avas)
		}
		if text == "" {
			return name, nil
		}
	}
}

// cutAVA reads one type=value. The rest is empty or starts with a separator.
func cutAVA(text string) (ava AVA, rest string, err error) {
	typ, text, found := strings.Cut(text, "=")
	ava.Type = trimRight(trimLeft(typ))
	if !found || !ValidType(ava.Type) {
		return AVA{}, "", errType
	}
	text = trimLeft(text)
	switch {
	case strings.HasPrefix(text, "#"):
		err = errHex
	case strings.HasPrefix(text, `"`):
		ava.Value, rest, err = cutQuoted(text[1:])
	default:
		ava.Value, rest, err = cutValue(text)
	}
	return ava, rest, err
}

func cutValue(text string) (value, rest string, err error) {
	end, escaped := 0, false
	for ; end < len(text) && !isSeparator(text[end]); end++ {
		switch text[end] {
		case '\\':
			escaped = true
			end++
			if end == len(text) {
				return "", "", errEscape
			}
		case '"', '<', '>', 0:
			return "", "", errUnescaped
		}
	}
	if !escaped {
		return trimRight(text[:end]), text[end:], nil
	}
	value, err = unescape(text[:end])
	return value, text[end:], err
}

// unescape hands go-ldap a single value. Given whole names it would accept
// malformed types such as "=cn=a", and allocate several times for each part.
func unescape(raw string) (string, error) {
	parsed, err := ldap.ParseDN("x=" + raw)
	if err != nil {
		return "", errEscape
	}
	value := parsed.RDNs[0].Attributes[0].Value
	if !utf8.ValidString(value) {
		return "", errEncoding
	}
	return value, nil
}

// cutQuoted reads an RFC 1779 value, in which a backslash keeps the next character.
func cutQuoted(text string) (value, rest string, err error) {
	var b strings.Builder
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			rest = trimLeft(text[i+1:])
			if rest != "" && !isSeparator(rest[0]) {
				break
			}
			return b.String(), rest, nil
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		b.WriteByte(text[i])
	}
	return "", "", errQuote
}

// ValidType reports whether text is a descriptor or a numeric OID (RFC 4512,
// section 1.4), which is how attributes, classes and rules are named.
func ValidType(text string) bool {
	if text == "" {
		return false
	}
	if !isLetter(text[0]) {
		return validOID(text)
	}
	for i := 1; i < len(text); i++ {
		if c := text[i]; !isLetter(c) && !isDigit(c) && c != '-' {
			return false
		}
	}
	return true
}

func validOID(text string) bool {
	for arc := range strings.SplitSeq(text, ".") {
		if arc == "" || arc[0] == '0' && len(arc) > 1 || strings.Trim(arc, "0123456789") != "" {
			return false
		}
	}
	return strings.Contains(text, ".")
}

func isLetter(c byte) bool    { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool     { return '0' <= c && c <= '9' }
func isSeparator(c byte) bool { return c == ',' || c == '+' || c == ';' }

func trimLeft(s string) string  { return strings.TrimLeft(s, " ") }
func trimRight(s string) string { return strings.TrimRight(s, " ") }
