package schema

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

var (
	extraAttributes = []string{
		"( 1.9.2 NAME 'nick' SUP badge )",
		"('1.9.1' x-origin ('a' 'b (c) $') single-value\n\tSYNTAX '1.3.6.1.4.1.1466.115.121.1.15{64}' NAME ('badge' 'tag') DESC 'it\\27s' EQUALITY 2.5.13.5)",
		"( 1.9.3 NAME 'CN' SUP description )",
		"( 2.5.4.4 NAME 'lastName' SUP description )",
		"( 1.9.4 SUP cn )",
	}
	extraClasses = []string{
		"( 1.8.2 NAME 'guard' SUP (staff) MAY (nick$cn) )",
		"( 1.8.1 NAME 'staff' ABSTRACT MUST tag )",
	}
)

func TestExtend(t *testing.T) {
	base := Builtin()
	s, err := base.Extend(extraAttributes, extraClasses)
	if err != nil {
		t.Fatal(err)
	}
	badge, nick := s.Attribute("TAG"), s.Attribute("nick")
	for claim, holds := range map[string]bool{
		"a subtype inherits":         nick.Is(badge) && nick.Equality.Name == "caseExactMatch" && nick.Syntax == syntaxString,
		"old pointers stay":          s.Attribute("cn") == base.Attribute("cn") && s.Class("top") == base.Class("top"),
		"old definitions stay":       s.Attribute("1.9.3") == nil && s.Attribute("lastName") == nil,
		"the base is untouched":      base.Attribute("badge") == nil && base.Class("guard") == nil,
		"the OID stands in for name": s.Attribute("1.9.4").Name == "1.9.4",
		"every class is under top":   s.Class("guard").Is(s.Class("top")),
	} {
		if !holds {
			t.Errorf("not so: %s", claim)
		}
	}
	if class, err := s.Check([]string{"guard", "staff"}, []*AttributeType{badge, nick}, nil); class != s.Class("guard") {
		t.Errorf("a guard: %v", err)
	}
	if _, err := s.Check([]string{"locality", "staff"}, []*AttributeType{badge}, nil); kindOf(t, err) != ClassViolation {
		t.Errorf("an abstract class by itself: %v", err)
	}
	const want = `( 1.9.1 NAME ( 'badge' 'tag' ) DESC 'it\27s' EQUALITY 2.5.13.5 SYNTAX 1.3.6.1.4.1.1466.115.121.1.15{64} SINGLE-VALUE X-ORIGIN ( 'a' 'b (c) $' ) )`
	if !slices.Contains(s.Published().AttributeTypes, want) {
		t.Errorf("not published: %s", want)
	}
}

func TestExtendRefuses(t *testing.T) {
	check := func(text, want string, err error) {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"":                                  "empty",
		"1.9 SUP cn":                        "in parentheses",
		"( macro:1 SUP cn )":                "not a numeric OID",
		"( 1.9 NAME 'a )":                   "quote is not closed",
		"( 1.9 NAME 'a_b' SUP cn )":         `the name "a_b"`,
		"( 1.9 NAME ( 'a' SUP cn )":         "NAME needs a value",
		"( 1.9 SUP )":                       "SUP needs a value",
		"( 1.9 SUP 'c n' )":                 "not a name or an OID",
		"( 1.9 SUP ( cn $ sn ) )":           "takes one value",
		"( 1.9 SUP cn SUP sn )":             "given twice",
		"( 1.9 MUST cn )":                   `unknown keyword "MUST"`,
		"( 1.9 NAME 'a' )":                  "a: it needs SYNTAX or SUP",
		"( 1.9 NAME 'a' SUP a )":            "cycle",
		"( 1.9 SUP nope )":                  "nope is undefined",
		"( 1.9 SYNTAX 1.2.3 )":              "syntax 1.2.3 is not supported",
		"( 1.9 SYNTAX 1.3.6.1.1.16.1{x} )":  "bound",
		"( 1.9 SUP cn EQUALITY nope )":      "rule nope is not supported",
		"( 1.9 SUP cn ORDERING 2.5.13.2 )":  "not a rule for ordering",
		"( 1.9 SUP cn EQUALITY 2.5.13.1 )":  "a syntax that holds names",
		"( 1.9 SUP cn USAGE nope )":         "unknown usage",
		"( 1.9 SUP cn USAGE dSAOperation )": "usage differs",
	} {
		_, err := Builtin().Extend([]string{text}, nil)
		check(text, want, err)
	}
	for text, want := range map[string]string{
		"( 1.9 MAY nope )":             "nope is undefined",
		"( 1.9 SUP ( top $ nope ) )":   "nope is undefined",
		"( 1.9 ABSTRACT AUXILIARY )":   "only one of",
		"( 1.9 SUP person AUXILIARY )": "neither abstract nor",
	} {
		_, err := Builtin().Extend(nil, []string{text})
		check(text, want, err)
	}
}

func FuzzDefinition(f *testing.F) {
	for _, text := range slices.Concat(extraAttributes, extraClasses) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, g := range []grammar{attributeGrammar, classGrammar} {
			d, err := parseDefinition(text, g)
			if err != nil {
				continue
			}
			again, err := parseDefinition(d.text(), g)
			if err != nil || again.text() != d.text() || !reflect.DeepEqual(again.identifiers(), d.identifiers()) {
				t.Fatalf("%s came back as %v, %v", d.text(), again, err)
			}
		}
	})
}
