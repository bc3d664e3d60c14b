package schema

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Addresses and telephone numbers may hold more than the RFCs allow, since those in Active Directory do.
// The published definitions stay those of the RFCs, and so does the normal form of a value that they allow.

const (
	oidMail         = "0.9.2342.19200300.100.1.3"
	telephoneMarks  = printableMarks + "#*;&[]"
	expectTelephone = "made of letters, digits, spaces and " + telephoneMarks
)

var syntaxMail = textSyntax(26, "IA5 String", utf8.ValidString, "UTF-8 text")

// allowAccents gives mail a syntax and rules that take any text.
func (t *AttributeType) allowAccents() {
	equality, substring := *t.Equality, *t.Substring
	equality.form, substring.form = formMail, formMail
	t.Syntax, t.Equality, t.Substring = syntaxMail, &equality, &substring
}

func validTelephone(v string) bool {
	return v != "" && !strings.ContainsFunc(v, func(r rune) bool {
		return !unicode.IsLetter(r) && !strings.ContainsRune(digits+" "+telephoneMarks, r)
	})
}

func validFax(v string) bool {
	for part := range strings.SplitSeq(v, "$") {
		if !validTelephone(part) {
			return false
		}
	}
	return true
}
