package foreign

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/textfile"
)

var attrMail = attr.Builtin("mail")

// Mend returns what was meant, where that is plain. Any other value stays as it is.
func Mend(s *schema.Schema, t *schema.AttributeType, value string) string {
	switch {
	case t == attr.Privilege:
		return strings.TrimSpace(value)
	case t.Is(attrMail) && strings.ContainsFunc(value, func(r rune) bool { return r > unicode.MaxASCII }):
		return textfile.Trim(strings.Map(visible, value))
	case isTelephone(t) && strings.ContainsFunc(value, func(r rune) bool { return r > unicode.MaxASCII }):
		// The schema takes any text, but no search would find a number with odd dashes.
		return strings.Map(plainDash, norm.NFKC.String(textfile.Trim(strings.Map(visible, value))))
	case s.Validate(t, value) == nil:
		return value
	}
	plain := textfile.Trim(strings.Map(visible, value))
	telephone, boolean := strings.Map(plainDash, norm.NFKC.String(plain)), strings.ToUpper(plain)
	integer := strings.TrimLeft(strings.TrimSuffix(plain, ".0"), "+0")
	for _, mended := range []string{plain, telephone, boolean, integer} {
		if s.Validate(t, mended) == nil {
			return mended
		}
	}
	return value
}

func isTelephone(t *schema.AttributeType) bool {
	return t.Syntax == attr.Builtin("telephoneNumber").Syntax || t.Syntax == attr.Builtin("fax").Syntax
}

func visible(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r):
		return -1
	}
	return r
}

func plainDash(r rune) rune {
	if unicode.Is(unicode.Pd, r) || r == '−' {
		return '-'
	}
	return r
}

// placeholder matches what exports and people write where there is no password, and a hash that is marked as locked.
var placeholder = regexp.MustCompile(`(?i)^(?:x{3,}|[!*]+[{$].*|[\pP\pS\s]*(?:n/?a|none|null|nil|empty|blank|unset|not set|no password|tbd|unknown|` +
	`redacted|hidden|masked|removed|omitted|unchanged|encrypted|locked|disabled)[\pP\pS\s]*|\*(?:lk|np)\*|np|<(?:password|secret)>)$`)

// IsPlaceholder reports whether a password is none. The "x" of a passwd file counts only in a list, where such a file would end up.
func IsPlaceholder(password string, inList bool) bool {
	symbols := strings.Trim(password, "*•●·∗＊#-–—_.?!/ ")
	return symbols == "" || inList && strings.EqualFold(symbols, "x") || placeholder.MatchString(password)
}
