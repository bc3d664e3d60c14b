package schema

import (
	"strings"
	"testing"
)

// FuzzFiles takes a schema file as far as an import does. A refusal must name the file.
func FuzzFiles(f *testing.F) {
	f.Add("objectidentifier base 1.3.6.1.4.1.99999\nobjectidentifier at base:1\n" +
		"ldapsyntax ( base:9 X-SUBST '1.3.6.1.4.1.1466.115.121.1.15' )\n" +
		"attributetype ( at:1 NAME ( 'shoe' 'boot' )\n  SUP name SINGLE-VALUE )\n# a comment\n" +
		"objectclass ( base:2.1 NAME 'shod' SUP top AUXILIARY MAY ( shoe $ cn )\n)\n")
	f.Add("dn: cn=schema\nolcAttributeTypes: {0}( 1.2.3 NAME 'hat' EQUALITY caseIgnoreMatch\n  SYNTAX 1.3.6.1.4.1.1466.115.121.1.15{64} )\n" +
		"objectClasses: ( 1.2.4 NAME 'hatted' SUP person STRUCTURAL MUST hat )\n")
	f.Fuzz(func(t *testing.T, text string) {
		var files Files
		var attributes, classes []string
		err := files.Read("the-file", text)
		if err == nil {
			attributes, classes, err = files.Beyond(Builtin())
		}
		if err != nil {
			if !strings.Contains(err.Error(), "the-file") {
				t.Errorf("the error has no place: %v", err)
			}
		} else if _, err := Builtin().Extend(attributes, classes); err != nil {
			t.Errorf("what was accepted does not extend the schema: %v", err)
		}
	})
}

// FuzzValue puts any text through every syntax and rule. A value that has a normal form must equal itself.
func FuzzValue(f *testing.F) {
	for _, value := range []string{" Zoë  Müller ", "-12", "20300131090000.5+0100", "cn=a+sn=b,dc=c#'01'B", "a$b\\24", "+44 20-7", "TRUE", "1.2.3"} {
		f.Add(value)
	}
	var types []*AttributeType
	for _, name := range strings.Fields(`cn mail uidNumber modifyTimestamp member uniqueMember postalAddress telephoneNumber
		x121Address objectClass entryUUID ambitDisabled c x500UniqueIdentifier labeledURI homeDirectory objectSid nisNetgroupTriple`) {
		d, err := Builtin().Describe(name)
		if err != nil {
			f.Fatal(err)
		}
		types = append(types, d.Type)
	}
	f.Fuzz(func(t *testing.T, value string) {
		for _, typ := range types {
			itself := Builtin().Equal(typ, value)
			if Builtin().Validate(typ, value) == nil && itself != nil && !itself.Matches(value) {
				t.Errorf("as %s, %q is not itself", typ.Name, value)
			}
		}
	})
}
