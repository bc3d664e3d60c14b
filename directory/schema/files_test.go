package schema

import (
	"slices"
	"strings"
	"testing"
)

func beyondBuiltin(text string) ([]string, error) {
	var f Files
	if err := f.Read("f", text); err != nil {
		return nil, err
	}
	attributes, classes, err := f.Beyond(Builtin())
	return slices.Concat(attributes, classes), err
}

func TestFilesInEachForm(t *testing.T) {
	want := []string{
		"( 1.3.6.1.4.1.32473.1.1 NAME 'shoeSize' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27{2} )",
		"( 1.3.6.1.4.1.32473.2 NAME 'walker' AUXILIARY MAY ( shoeSize $ cn ) )",
	}
	for _, text := range []string{
		`# shoes
objectIdentifier Acme 1.3.6.1.4.1.32473
objectidentifier AcmeAttribute acme:1
objectidentifier Integer 1.3.6.1.4.1.1466.115.121.1.27
objectClass( Acme:2 NAME 'walker' AUXILIARY
# a remark
	MAY ( shoeSize $ cn )
)
attributeType ( AcmeAttribute:1 NAME 'shoeSize'
	SYNTAX Integer{2} )
attributetype ( 2.5.4.3 NAME 'cn' SUP name )`,
		`dn: cn={4}acme,cn=schema,cn=config
objectClass: olcSchemaConfig
olcAttributeTypes: {0}( Acme:1.1 NAME 'shoeSize' SYN
 TAX 1.3.6.1.4.1.1466.115.121.1.27{2} )
olcObjectClasses: {0}( Acme:2 NAME 'walker' AUXILIARY MAY ( shoeSize $ cn ) )
olcObjectIdentifier: {0}Acme 1.3.6.1.4.1.32473`,
		"dn: cn=schema\nchangetype: modify\nadd: attributeTypes\nattributeTypes: " + want[0] + "\n-\nadd: objectClasses\nobjectClasses: " + want[1],
	} {
		if got, err := beyondBuiltin(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s\ngot %q, %v", text, got, err)
		}
	}
}

func TestFilesWithNamesForOIDs(t *testing.T) {
	got, err := beyondBuiltin("dn: cn=schema\nattributeTypes: ( nick-oid NAME 'nick' SUP name X-ORIGIN 'user defined' )")
	if err != nil || len(got) != 1 || !strings.HasPrefix(got[0], "( 2.25.") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFilesWithExperimentalSyntax(t *testing.T) {
	got, err := beyondBuiltin("attributetype ( 1.2.3 NAME 'a' EQUALITY authzMatch SYNTAX 1.3.6.1.4.1.4203.666.2.7 )")
	if want := "( 1.2.3 NAME 'a' EQUALITY octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40 )"; err != nil || got[0] != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFilesRefused(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":              "f:1: the file defines no",
		"\ninclude other.schema": "f:2: include other.schema: expected attributetype",
		"attributetype ( Acme:1 NAME 'a' SUP name )":  `"Acme:1" is not a numeric OID`,
		"objectidentifier A B:1":                      "a macro is a name",
		"\n\nobjectclass ( 1.2.3 NAME 'a' MAY b )":    "f:3: object class a: attribute type b is undefined",
		"attributetype ( 2.5.4.3 NAME 'a' SUP name )": "f:1: a: its OID 2.5.4.3 belongs to another",
		"attributetype ( 1.2.3 NAME 'a' SYNTAX 1.2 )": "f:1: attribute type a: syntax 1.2 is not supported",
	} {
		if _, err := beyondBuiltin(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
