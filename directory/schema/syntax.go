package schema

import (
	"strconv"
	"unicode/utf8"
)

// Syntax is the set of values that an attribute may hold.
type Syntax struct {
	OID, Name string

	// valid is nil for the two syntaxes that hold names, which need the schema.
	valid func(string) bool
	// expected completes "a value is not ...".
	expected string
	// opaque values are not text; binary ones also travel with ";binary".
	opaque, binary bool
}

func standardOID(number int) string { return "1.3.6.1.4.1.1466.115.121.1." + strconv.Itoa(number) }

func textSyntax(number int, name string, valid func(string) bool, expected string) *Syntax {
	return &Syntax{OID: standardOID(number), Name: name, valid: valid, expected: expected}
}

// looseSyntax is for values with a grammar that nothing matches on.
func looseSyntax(number int, name string) *Syntax {
	return textSyntax(number, name, validDirectoryString, expectText)
}

func opaqueSyntax(number int, name string) *Syntax {
	return &Syntax{OID: standardOID(number), Name: name, valid: anyBytes, opaque: true}
}

func binarySyntax(number int, name string) *Syntax {
	return &Syntax{OID: standardOID(number), Name: name, valid: validSequence, expected: "a DER sequence", opaque: true, binary: true}
}

const (
	expectText      = "UTF-8 text of at least one character"
	expectPrintable = "made of ASCII letters, digits, spaces and " + printableMarks
)

var (
	syntaxBitString   = textSyntax(6, "Bit String", validBitString, "a bit string such as '0101'B")
	syntaxBoolean     = textSyntax(7, "Boolean", validBoolean, "TRUE or FALSE")
	syntaxCertificate = binarySyntax(8, "Certificate")
	syntaxCountry     = textSyntax(11, "Country String", validCountry, "a country code of two or three characters")
	syntaxDN          = textSyntax(12, "DN", nil, "a distinguished name")
	syntaxString      = looseSyntax(15, "Directory String")
	syntaxTime        = textSyntax(24, "Generalized Time", validTime, "a time such as 20240131235959Z")
	syntaxIA5         = textSyntax(26, "IA5 String", isASCII, "ASCII text")
	syntaxInteger     = textSyntax(27, "Integer", validInteger, "an integer without leading zeros")
	syntaxNameAndUID  = textSyntax(34, "Name And Optional UID", nil, "a distinguished name")
	syntaxNumeric     = textSyntax(36, "Numeric String", validNumeric, "made of digits and spaces")
	syntaxOID         = textSyntax(38, "OID", validOID, "a numeric OID")
	syntaxOctets      = textSyntax(40, "Octet String", anyBytes, "")
	syntaxPostal      = textSyntax(41, "Postal Address", utf8.ValidString, expectText)
	syntaxProtocol    = looseSyntax(42, "Protocol Information")
	syntaxAddress     = looseSyntax(43, "Presentation Address")
	syntaxPrintable   = textSyntax(44, "Printable String", validPrintable, expectPrintable)
	syntaxTelephone   = textSyntax(50, "Telephone Number", validDirectoryString, expectText)
	syntaxSubstrings  = looseSyntax(58, "Substring Assertion")
	syntaxUUID        = &Syntax{OID: "1.3.6.1.1.16.1", Name: "UUID", valid: validUUID, expected: "a UUID with hyphens"}
)

var syntaxes = func() (r registry[Syntax]) {
	for _, x := range []*Syntax{
		syntaxBitString, syntaxBoolean, syntaxCertificate, syntaxCountry, syntaxDN, syntaxString, syntaxTime,
		syntaxIA5, syntaxInteger, syntaxNameAndUID, syntaxNumeric, syntaxOID, syntaxOctets, syntaxPostal,
		syntaxProtocol, syntaxAddress, syntaxPrintable, syntaxTelephone, syntaxSubstrings, syntaxUUID,
		looseSyntax(3, "Attribute Type Description"),
		opaqueSyntax(4, "Audio"),
		opaqueSyntax(5, "Binary"),
		binarySyntax(9, "Certificate List"),
		binarySyntax(10, "Certificate Pair"),
		looseSyntax(13, "Data Quality"),
		textSyntax(14, "Delivery Method", validDeliveryMethod, "delivery methods such as telephone, joined by $"),
		looseSyntax(16, "DIT Content Rule Description"),
		looseSyntax(17, "DIT Structure Rule Description"),
		looseSyntax(19, "DSA Quality"),
		looseSyntax(21, "Enhanced Guide"),
		textSyntax(22, "Facsimile Telephone Number", validDirectoryString, expectText),
		opaqueSyntax(23, "Fax"),
		looseSyntax(25, "Guide"),
		opaqueSyntax(28, "JPEG"),
		looseSyntax(30, "Matching Rule Description"),
		looseSyntax(31, "Matching Rule Use Description"),
		looseSyntax(35, "Name Form Description"),
		looseSyntax(37, "Object Class Description"),
		textSyntax(39, "Other Mailbox", utf8.ValidString, expectText),
		looseSyntax(45, "Subtree Specification"),
		binarySyntax(49, "Supported Algorithm"),
		looseSyntax(51, "Teletex Terminal Identifier"),
		textSyntax(52, "Telex Number", validPrintableList, expectPrintable),
		looseSyntax(54, "LDAP Syntax Description"),
		{OID: "1.3.6.1.1.1.0.0", Name: "NIS Netgroup Triple", valid: validNetgroupTriple, expected: "of the form (host,user,domain)"},
		{OID: "1.3.6.1.1.1.0.1", Name: "Boot Parameter", valid: validBootParameter, expected: "of the form key=server:path"},
	} {
		r.add(x, x.OID)
	}
	return r
}()
