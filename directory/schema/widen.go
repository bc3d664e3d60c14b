package schema

import (
	"cmp"
	"unicode/utf8"
)

// Addresses, paths and numbers may hold more than the RFCs allow, since those in Active Directory do.
// The published definitions stay those of the RFCs, and so does the normal form of a value that they allow.

// syntaxWideIA5 stands in for IA5 String where any text is taken.
var syntaxWideIA5 = textSyntax(26, "IA5 String", utf8.ValidString, expectText)

// wideForms gives, by OID, the form of each ASCII attribute that takes any text.
var wideForms = map[string]form{
	"0.9.2342.19200300.100.1.3": formMail, // mail
	"1.3.6.1.1.1.1.2":           formMail, // gecos
	"1.3.6.1.1.1.1.3":           formPath, // homeDirectory
	"1.3.6.1.1.1.1.4":           formPath, // loginShell
}

// widenAsInAD gives such an attribute a syntax and rules that take any text.
func (t *AttributeType) widenAsInAD() {
	wide, listed := wideForms[t.OID]
	if !listed || t.Equality == nil {
		return
	}
	t.Syntax = syntaxWideIA5
	for _, slot := range []**MatchingRule{&t.Equality, &t.Substring} {
		if *slot != nil {
			rule := **slot
			rule.form, *slot = wide, &rule
		}
	}
}

// equalityRule returns the rule for a filter's =, or nil. Text that Active Directory
// can compare, such as otherMailbox, has one even where its definition names none.
func (t *AttributeType) equalityRule() *MatchingRule {
	if t.Equality == nil && !t.Operational && !t.Syntax.opaque && !t.Syntax.binary && adNames()[t.lowerName] {
		return rules.find("caseIgnoreMatch")
	}
	return t.Equality
}

// orderingRule returns the rule for >= and <=, or nil. As in Active Directory, text,
// numbers, times and bytes have an order even where their definition names none.
func (t *AttributeType) orderingRule() *MatchingRule {
	r := t.equalityRule()
	if r != nil && (r.form.isText() || r.form == formInteger || r.form == formTime || r.form == formOctets) {
		return cmp.Or(t.Ordering, r)
	}
	return t.Ordering
}

// substringsRule is orderingRule for substrings, which all plain text has.
func (t *AttributeType) substringsRule() *MatchingRule {
	if r := t.equalityRule(); t.Substring == nil && r != nil && r.form <= formIA5Exact {
		return r
	}
	return t.Substring
}
