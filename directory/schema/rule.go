package schema

import "slices"

// MatchingRule is a way of comparing values.
type MatchingRule struct {
	OID, Name string

	kind ruleKind
	form form
	// syntax is that of the assertion, as published.
	syntax *Syntax
}

type ruleKind string

const (
	equality   ruleKind = "equality"
	ordering   ruleKind = "ordering"
	substrings ruleKind = "substrings"
	bitAnd     ruleKind = "all bits"
	bitOr      ruleKind = "any bit"
)

// form is the normal form to which a rule brings values before it compares them.
type form uint8

const (
	// The text forms come first: see isText.
	formCaseIgnore form = iota
	formCaseExact
	formMail
	formPath
	formIA5Ignore
	formIA5Exact
	formNumeric
	formTelephone
	formPostal
	formUUID

	formOctets
	formBitString
	formBoolean
	formInteger
	formTime
	formOID
	formFirstOID
	formFirstInteger
	formDN
	formNameAndUID
)

// isText reports whether appendText makes the form.
func (f form) isText() bool { return f < formOctets }

// InChainOID is the OID of Active Directory's rule for nested membership. Here
// it is plain DN equality: only the directory can follow the chain.
const InChainOID = "1.2.840.113556.1.4.1941"

var rules = func() (r registry[MatchingRule]) {
	for _, rule := range []*MatchingRule{
		{"2.5.13.0", "objectIdentifierMatch", equality, formOID, syntaxOID},
		{"2.5.13.1", "distinguishedNameMatch", equality, formDN, syntaxDN},
		{"2.5.13.2", "caseIgnoreMatch", equality, formCaseIgnore, syntaxString},
		{"2.5.13.3", "caseIgnoreOrderingMatch", ordering, formCaseIgnore, syntaxString},
		{"2.5.13.4", "caseIgnoreSubstringsMatch", substrings, formCaseIgnore, syntaxSubstrings},
		{"2.5.13.5", "caseExactMatch", equality, formCaseExact, syntaxString},
		{"2.5.13.6", "caseExactOrderingMatch", ordering, formCaseExact, syntaxString},
		{"2.5.13.7", "caseExactSubstringsMatch", substrings, formCaseExact, syntaxSubstrings},
		{"2.5.13.8", "numericStringMatch", equality, formNumeric, syntaxNumeric},
		{"2.5.13.9", "numericStringOrderingMatch", ordering, formNumeric, syntaxNumeric},
		{"2.5.13.10", "numericStringSubstringsMatch", substrings, formNumeric, syntaxSubstrings},
		{"2.5.13.11", "caseIgnoreListMatch", equality, formPostal, syntaxPostal},
		{"2.5.13.12", "caseIgnoreListSubstringsMatch", substrings, formPostal, syntaxSubstrings},
		{"2.5.13.13", "booleanMatch", equality, formBoolean, syntaxBoolean},
		{"2.5.13.14", "integerMatch", equality, formInteger, syntaxInteger},
		{"2.5.13.15", "integerOrderingMatch", ordering, formInteger, syntaxInteger},
		{"2.5.13.16", "bitStringMatch", equality, formBitString, syntaxBitString},
		{"2.5.13.17", "octetStringMatch", equality, formOctets, syntaxOctets},
		{"2.5.13.18", "octetStringOrderingMatch", ordering, formOctets, syntaxOctets},
		{"2.5.13.19", "octetStringSubstringsMatch", substrings, formOctets, syntaxOctets},
		{"2.5.13.20", "telephoneNumberMatch", equality, formTelephone, syntaxTelephone},
		{"2.5.13.21", "telephoneNumberSubstringsMatch", substrings, formTelephone, syntaxSubstrings},
		{"2.5.13.22", "presentationAddressMatch", equality, formCaseIgnore, syntaxAddress},
		{"2.5.13.23", "uniqueMemberMatch", equality, formNameAndUID, syntaxNameAndUID},
		{"2.5.13.24", "protocolInformationMatch", equality, formCaseIgnore, syntaxProtocol},
		{"2.5.13.27", "generalizedTimeMatch", equality, formTime, syntaxTime},
		{"2.5.13.28", "generalizedTimeOrderingMatch", ordering, formTime, syntaxTime},
		{"2.5.13.29", "integerFirstComponentMatch", equality, formFirstInteger, syntaxInteger},
		{"2.5.13.30", "objectIdentifierFirstComponentMatch", equality, formFirstOID, syntaxOID},
		{"2.5.13.34", "certificateExactMatch", equality, formOctets, syntaxCertificate},
		{"1.3.6.1.1.16.2", "UUIDMatch", equality, formUUID, syntaxUUID},
		{"1.3.6.1.1.16.3", "UUIDOrderingMatch", ordering, formUUID, syntaxUUID},
		{"1.3.6.1.4.1.1466.109.114.1", "caseExactIA5Match", equality, formIA5Exact, syntaxIA5},
		{"1.3.6.1.4.1.1466.109.114.2", "caseIgnoreIA5Match", equality, formIA5Ignore, syntaxIA5},
		{"1.3.6.1.4.1.1466.109.114.3", "caseIgnoreIA5SubstringsMatch", substrings, formIA5Ignore, syntaxIA5},
		{"1.3.6.1.4.1.4203.1.2.1", "caseExactIA5SubstringsMatch", substrings, formIA5Exact, syntaxIA5},
		{"1.2.840.113556.1.4.803", "integerBitAndMatch", bitAnd, formInteger, syntaxInteger},
		{"1.2.840.113556.1.4.804", "integerBitOrMatch", bitOr, formInteger, syntaxInteger},
		{InChainOID, "inChainMatch", equality, formDN, syntaxDN},
	} {
		r.add(rule, rule.OID, rule.Name)
	}
	return r
}()

// narrowerSyntaxes lists, for a syntax, the others whose values all belong to it.
var narrowerSyntaxes = map[*Syntax][]*Syntax{
	syntaxString: {syntaxPrintable, syntaxCountry, syntaxTelephone},
	syntaxIA5:    {syntaxCountry, syntaxWideIA5},
}

// Fits reports whether an extensible match may apply r to values of t. As in
// OpenLDAP, a substrings rule fits nothing.
func (r *MatchingRule) Fits(t *AttributeType) bool {
	switch {
	case r.kind == substrings:
		return false
	case r.OID == InChainOID:
		return t.HoldsDN()
	}
	return r == t.Equality || r.syntax == t.Syntax || slices.Contains(narrowerSyntaxes[r.syntax], t.Syntax)
}
