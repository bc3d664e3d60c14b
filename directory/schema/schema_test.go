package schema

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func attribute(t testing.TB, name string) *AttributeType {
	t.Helper()
	found := Builtin().Attribute(name)
	if found == nil {
		t.Fatalf("no attribute type %s", name)
	}
	return found
}

// kindOf is 0 for success.
func kindOf(t testing.TB, err error) ViolationKind {
	t.Helper()
	var v *Violation
	if errors.As(err, &v) {
		return v.Kind
	}
	if err != nil {
		t.Fatalf("not a Violation: %v", err)
	}
	return 0
}

func TestLookup(t *testing.T) {
	s, cn, name := Builtin(), attribute(t, "cn"), attribute(t, "name")
	for _, alias := range []string{"CN", "commonName", "COMMONNAME", "2.5.4.3"} {
		if s.Attribute(alias) != cn {
			t.Errorf("%s is not cn", alias)
		}
	}
	for _, unknown := range []string{"", "nope", "cn;lang-de", "drin\u212a", strings.Repeat("a", 999)} {
		if s.Attribute(unknown) != nil || s.Class(unknown) != nil || s.Rule(unknown) != nil {
			t.Errorf("found %q", unknown)
		}
	}
	for claim, holds := range map[string]bool{
		"cn inherits its rules":   cn.Equality == s.Rule("CASEIGNOREMATCH") && cn.Substring == s.Rule("2.5.13.4") && cn.Ordering == nil,
		"cn is a name":            cn.Is(name) && cn.Is(cn) && !name.Is(cn) && !cn.Is(nil),
		"members hold names":      attribute(t, "member").HoldsDN() && attribute(t, "uniqueMember").HoldsDN() && !cn.HoldsDN(),
		"memberOf is operational": attribute(t, "memberOf").Operational && attribute(t, "memberOf").NoUserModification,
		"the level is single":     attribute(t, "ambitLevel").SingleValue && !attribute(t, "ambitLevel").Operational,
		"a user is a person":      s.Class("USER").Is(s.Class("2.5.6.6")) && !s.Class("person").Is(s.Class("user")),
	} {
		if !holds {
			t.Errorf("not so: %s", claim)
		}
	}
}

func TestDescribe(t *testing.T) {
	for text, want := range map[string]string{
		"CN": "cn", "commonName;Lang-DE": "cn;lang-de", "cn;lang-fr;lang-de;LANG-FR": "cn;lang-de;lang-fr",
		"usercertificate": "userCertificate;binary", "userCertificate;lang-de;BINARY": "userCertificate;binary;lang-de",
		"nope": "", "": "", "cn;": "", "cn;binary": "", "cn;x-a": "", "cn;lang-a_b": "", "cn;lang-\u212a": "",
		"entryUUID;lang-de": "", "cn" + strings.Repeat(";lang-de", 99): "",
	} {
		d, err := Builtin().Describe(text)
		if d.String() != want || (kindOf(t, err) == UndefinedAttribute) != (want == "") {
			t.Errorf("Describe(%q) = %q, %v; want %q", text, d, err, want)
		}
	}
}

func TestIncludes(t *testing.T) {
	describe := func(text string) Description {
		d, err := Builtin().Describe(text)
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	for _, c := range []struct {
		asked, stored string
		want          bool
	}{
		{"name", "cn;lang-de", true}, {"cn", "name", false}, {"cn", "sn", false},
		{"cn;lang-de", "cn", false}, {"cn;lang-de", "cn;lang-de;lang-fr", true},
		{"cn;lang-de;lang-fr", "cn;lang-de", false}, {"cn;lang-de", "cn;lang-de-ch", false},
		{"cn;lang-de-", "cn;lang-de", true}, {"cn;lang-de-", "cn;lang-de-ch", true}, {"cn;lang-de-", "cn;lang-den", false},
		{"cn;lang-", "cn;lang-fr", true}, {"cn;lang-", "cn", false}, {"userCertificate", "userCertificate;binary", true},
	} {
		if got := describe(c.asked).Includes(describe(c.stored)); got != c.want {
			t.Errorf("%s includes %s: %v", c.asked, c.stored, got)
		}
	}
	for text, want := range map[string]bool{"cn": false, "cn;lang-de": false, "cn;lang-": true, "cn;lang-de-;lang-fr": true} {
		if describe(text).HasRange() != want {
			t.Errorf("%s has a range: %v", text, !want)
		}
	}
}

func TestCheck(t *testing.T) {
	const posix = " uid uidNumber gidNumber homeDirectory"
	for _, c := range []struct {
		classes, present string
		kind             ViolationKind
		want             string // the structural class, or part of the message
	}{
		{"inetOrgPerson", "objectClass cn sn mail entryUUID ambitLevel", 0, "inetOrgPerson"},
		{"top PERSON inetOrgPerson 2.5.6.6 posixAccount", "cn sn" + posix, 0, "inetOrgPerson"},
		{"user", "cn mail company sAMAccountName" + posix, 0, "user"},
		{"user inetOrgPerson person", "cn sn", 0, "inetOrgPerson"},
		{"groupOfNames", "cn", 0, "groupOfNames"},
		{"posixGroup", "cn gidNumber", 0, "posixGroup"},
		{"posixGroup group", "cn gidNumber member", 0, "group"},
		{"group groupOfUniqueNames posixGroup", "cn gidNumber", 0, "groupOfUniqueNames"},
		{"organization organizationalUnit pilotOrganization", "o ou", 0, "pilotOrganization"},
		{"device extensibleObject", "cn mail", 0, "device"},
		{"domain", "dc ambitNetBIOSName", 0, "domain"},
		{"", "cn", ClassViolation, "no objectClass"},
		{"person nope", "cn sn", InvalidSyntax, "nope"},
		{"top dcObject", "dc", ClassViolation, "no structural"},
		{"person device", "cn sn", ClassViolation, "both structural"},
		{"user group", "cn", ClassViolation, "both structural"},
		{"group groupOfNames groupOfUniqueNames", "cn", ClassViolation, "both structural"},
		{"inetOrgPerson", "cn", ClassViolation, "requires attribute sn"},
		{"user", "sn", ClassViolation, "requires attribute cn"},
		{"groupOfNames posixGroup", "cn", ClassViolation, "requires attribute gidNumber"},
		{"device extensibleObject", "mail", ClassViolation, "requires attribute cn"},
		{"person", "cn sn mail", ClassViolation, "mail is not allowed"},
	} {
		var present []*AttributeType
		for name := range strings.FieldsSeq(c.present) {
			present = append(present, attribute(t, name))
		}
		class, err := Builtin().Check(strings.Fields(c.classes), present, func(a *AttributeType) bool { return a.Name == "ambitLevel" })
		if kindOf(t, err) != c.kind || err == nil && class.Name != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s: %v, %v; want %s", c.classes, c.present, class, err, c.want)
		}
	}
}

// Reading the published texts into an empty schema resolves every reference in them.
func TestPublishedIsClosed(t *testing.T) {
	p := Builtin().Published()
	again, err := new(Schema).Extend(p.AttributeTypes, p.ObjectClasses)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(again.Published(), p) {
		t.Error("the texts changed on being read again")
	}
	for _, rule := range p.MatchingRules {
		syntax := strings.Fields(rule)[5]
		if !slices.ContainsFunc(p.Syntaxes, func(text string) bool { return firstComponent(text) == syntax }) {
			t.Errorf("the syntax of %s is not published", rule)
		}
	}
	all := slices.Concat(p.Syntaxes, p.MatchingRules, p.MatchingRuleUses, p.AttributeTypes, p.ObjectClasses)
	for _, want := range []string{
		"( 1.3.6.1.4.1.1466.115.121.1.8 DESC 'Certificate' X-BINARY-TRANSFER-REQUIRED 'TRUE' X-NOT-HUMAN-READABLE 'TRUE' )",
		"( 2.5.13.16 NAME 'bitStringMatch' SYNTAX 1.3.6.1.4.1.1466.115.121.1.6 )",
		"( 2.5.13.16 NAME 'bitStringMatch' APPLIES x500UniqueIdentifier )",
		"( 2.5.4.3 NAME ( 'cn' 'commonName' ) SUP name )",
		"( 2.5.6.2 NAME 'country' SUP top STRUCTURAL MUST c MAY ( description $ searchGuide ) )",
	} {
		if !slices.Contains(all, want) {
			t.Errorf("not published: %s", want)
		}
	}
}
