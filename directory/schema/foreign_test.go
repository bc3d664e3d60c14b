package schema

import (
	"fmt"
	"strings"
	"testing"
)

const wholeSchema = `dn: cn=schema
attributeTypes: ( 2.5.4.0 NAME 'objectClass' SYNTAX 1.3.6.1.4.1.1466.115.121.1.38 )
attributeTypes: ( 2.16.840.1.113730.3.1.55 NAME 'aci' SYNTAX 1.3.6.1.4.1.1466.115.121.1.15 USAGE directoryOperation )
attributeTypes: ( 2.16.840.1.113730.3.1.9 NAME 'odd' SYNTAX 1.2.3 )
attributeTypes: ( 1.9.1 NAME 'desk' DESC 'a user's desk' EQUALITY caseIgnoreMatch ORDERING caseIgnoreMatch SUP name )
attributeTypes: ( 1.9.2 NAME 'bad' SYNTAX 1.2.3 )
attributeTypes: ( 1.9.3 NAME 'worse' COLOUR red )
objectClasses: ( 1.9.4 NAME 'view' SUP nsContainer STRUCTURAL MAY ( desk $ aci $ odd ) )
objectClasses: ( 1.9.5 NAME 'extra' SUP nisMap AUXILIARY )
objectClasses: ( 1.9.6 NAME 'needy' AUXILIARY MAY bad )
`

func TestWholeSchemaOfAnotherServer(t *testing.T) {
	var f Files
	f.Collect("f", wholeSchema)
	r := f.Resolve(Builtin())
	const want = `[( 1.9.1 NAME 'desk' DESC 'a user\27s desk' SUP name EQUALITY caseIgnoreMatch ORDERING caseIgnoreOrderingMatch )] ` +
		`[( 1.9.4 NAME 'view' SUP container STRUCTURAL MAY desk ) ( 1.9.5 NAME 'extra' AUXILIARY MAY ( description $ nisMapName $ objectClass ) )]`
	if got := fmt.Sprint(r.AttributeTypes, r.ObjectClasses); got != want {
		t.Errorf("got %s", got)
	}
	var faults []int
	for _, fault := range r.Faults {
		faults = append(faults, fault.Line)
	}
	if fmt.Sprint(faults) != "[6 7 10]" {
		t.Errorf("the faults are %v", r.Faults)
	}
	for _, part := range []string{"3 " + noteOwn + " aci}", "4 " + noteOwn + " odd: syntax", "ORDERING caseIgnoreMatch becomes", "attribute odd is left out"} {
		if !strings.Contains(fmt.Sprint(r.Notes), part) {
			t.Errorf("%q is not in %v", part, r.Notes)
		}
	}
}

// FuzzResolve holds that what is resolved can be stored, and read again when the store opens.
func FuzzResolve(f *testing.F) {
	f.Add(wholeSchema)
	f.Add("objectidentifier A 1.9\nattributetype ( A:1 NAME 'a' SUP b )\nattributetype ( b-oid NAME 'b' SUP name SUBSTR integerMatch )")
	f.Fuzz(func(t *testing.T, text string) {
		var files Files
		files.Collect("f", text)
		r := files.Resolve(Builtin())
		again, err := Builtin().Extend(r.AttributeTypes, r.ObjectClasses)
		if err != nil || len(again.attributes.all) != len(r.Schema.attributes.all) || len(again.classes.all) != len(r.Schema.classes.all) {
			t.Errorf("%q and %q do not give the same schema: %v", r.AttributeTypes, r.ObjectClasses, err)
		}
	})
}
