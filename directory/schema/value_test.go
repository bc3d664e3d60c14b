package schema

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"
)

const someUUID = "597ae2f6-16a6-1027-98f4-d28b5365dc14"

func TestValidate(t *testing.T) {
	for name, c := range map[string]struct{ good, bad []string }{
		"cn":                       {[]string{"a", " ", "名"}, []string{"", "hunter2\xff"}},
		"mail":                     {[]string{"a@b", "", "zoë@b"}, []string{"zo\xeb@b"}},
		"c":                        {[]string{"BE", "BEL"}, []string{"BELG", "é", "B_"}},
		"serialNumber":             {[]string{"A-1 (b)?"}, []string{"", "a_b", "a@b"}},
		"telephoneNumber":          {[]string{"+1 555-0100", "555 #1", "*21 (Büro)", "555_1", "555\u20131"}, []string{"", "\xff"}},
		"facsimileTelephoneNumber": {[]string{"+1 555$fineResolution", "1$"}, []string{""}},
		"x121Address":              {[]string{"12 34"}, []string{"", "1-2"}},
		"uidNumber":                {[]string{"0", "-7", "123456789012345678901234567890"}, []string{"", "-", "-0", "007", "+1", " 1", "1.0"}},
		"ambitLocked":              {[]string{"TRUE", "FALSE"}, []string{"true", "1", ""}},
		"objectClass":              {[]string{"PERSON", "2.5.6.6"}, []string{"nope", "1.2.3", ""}},
		"supportedFeatures":        {[]string{"1.2.0"}, []string{"1", "1.", "1.02", "person"}},
		"x500UniqueIdentifier":     {[]string{"'01'B", "''B"}, []string{"'B", "'2'B", "01"}},
		"entryUUID":                {[]string{someUUID}, []string{"", someUUID[1:], "g" + someUUID[1:], "-" + someUUID[1:]}},
		"postalAddress":            {[]string{`a $ b\24\5c`, `a\b`}, []string{"\xff"}},
		"gecos":                    {[]string{"Zoë"}, []string{"\xff"}},
		"homeDirectory":            {[]string{"/home/zoë"}, []string{"\xff"}},
		"member":                   {[]string{"cn=a,dc=b", ""}, []string{"alice", "nope=a", "uidNumber=x"}},
		"uniqueMember":             {[]string{"cn=a", "cn=a#'1'B"}, []string{"alice#'1'B"}},
		"preferredDeliveryMethod":  {[]string{"any", "telex $ G3FAX"}, []string{"pigeon", "any$", " any"}},
		"nisNetgroupTriple":        {[]string{"(a.b,-,)"}, []string{"(a,b)", "a,b,c", "(a b,,)"}},
		"bootParameter":            {[]string{"root=nfs:/a"}, []string{"root=nfs", "nfs:/a"}},
		"userCertificate":          {[]string{"\x30\x03\x02\x01\x01"}, []string{"", "\x30\x05\x02", "\x02\x01\x01", "\x30\x00\x00"}},
		"jpegPhoto":                {[]string{"", "\xff\xd8"}, nil},
		"whenCreated": {[]string{"2024022912Z", "20161231235960Z"}, []string{
			"", "1", "20240101Z", "20240101000000", "20230229000000Z", "20241301000000Z", "20240101240000Z", "20240101006000Z",
			"20240101000061Z", "20240101000000.Z", "20240101000000+1", "20240101000000+2400", "20240101000000Zx", "99991231235959-01",
		}},
	} {
		typ := attribute(t, name)
		for _, v := range c.good {
			if err := Builtin().Validate(typ, v); err != nil {
				t.Errorf("%q: %v", v, err)
			}
		}
		for _, v := range c.bad {
			err := Builtin().Validate(typ, v)
			if kindOf(t, err) != InvalidSyntax || !strings.HasPrefix(err.Error(), name+":") || strings.Contains(err.Error(), "hunter2") {
				t.Errorf("%s: %q: %v", name, v, err)
			}
		}
	}
}

func TestNormalize(t *testing.T) {
	for _, c := range [][3]string{
		{"cn", "  Ann \t LEE ", "ann lee"},
		{"cn", "   ", " "},
		{"cn", "ad\x00min", "admin"},
		{"cn", "ad\u200bm\u00adin", "admin"},
		{"cn", "ZOE\u0308\u00a0\u3000Straße", "zoë strasse"},
		{"cn", "Ａﬁ℡", "afitel"},
		{"cn", "ΟΔΟΣ οδος", "οδοσ οδοσ"},
		{"cn", "\u13a0\uab70", "\u13a0\u13a0"},
		{"cn", strings.Repeat("A", 999), strings.Repeat("a", 999)},
		{"labeledURI", " E\u0301  x", "É x"},
		{"mail", " Ann@Example.COM", "ann@example.com"},
		{"mail", "", ""},
		{"mail", "INE\u0301S@Acme.test", "inés@acme.test"},
		{"memberUid", "Ann ", "Ann"},
		{"telephoneNumber", "+1 555-0100", "+15550100"},
		{"x121Address", " 12 34", "1234"},
		{"postalAddress", "1 Main  St $ Köln＄", `1 main st$köln\24`},
		{"entryUUID", strings.ToUpper(someUUID), someUUID},
		{"objectClass", "2.16.840.1.113730.3.2.2", "inetorgperson"},
		{"objectClass", "newPilotPerson", "pilotperson"},
		{"whenCreated", "20240101000000.0Z", "20240101000000Z"},
		{"whenCreated", "202401010030+0130", "20231231230000Z"},
		{"whenCreated", "2024010112,51-01", "20240101133036Z"},
		{"whenCreated", "202401011200.125Z", "20240101120007.5Z"},
		{"whenCreated", "20170101005960+01", "20161231235960Z"},
		{"member", "CommonName=Ann  Lee, DC=B", "cn=ann lee,dc=b"},
		{"uniqueMember", "CN=A, dc=b#'01'B", "cn=a,dc=b#'01'B"},
		{"objectClasses", "( 2.5.6.6 NAME 'person' )", "2.5.6.6"},
		{"objectGUID", " A\xff", " A\xff"},
		{"jpegPhoto", " A\xff", " A\xff"},
	} {
		if got, ok := Builtin().Normalize(attribute(t, c[0]), c[1]); !ok || got != c[2] {
			t.Errorf("%s: %q gave %q, %v; want %q", c[0], c[1], got, ok, c[2])
		}
	}
	for _, c := range [][2]string{{"cn", ""}, {"cn", "\xff"}, {"memberUid", "é"}, {"uidNumber", "01"}, {"objectClass", "nope"}, {"member", "a"}} {
		if got, ok := Builtin().Normalize(attribute(t, c[0]), c[1]); ok {
			t.Errorf("%s: %q gave %q", c[0], c[1], got)
		}
	}
}

func TestEveryCaseOfALetterIsEqual(t *testing.T) {
	for r := range rune(0x20000) {
		other := unicode.SimpleFold(r)
		if other == r {
			continue
		}
		a, _ := normalizeText(formCaseIgnore, string(r))
		b, _ := normalizeText(formCaseIgnore, string(other))
		if again, _ := normalizeText(formCaseIgnore, a); a != b || again != a {
			t.Errorf("%U gives %+q and then %+q; %U gives %+q", r, a, again, other, b)
		}
	}
}

func TestNormalFormsAreStableAndKeepPrefixes(t *testing.T) {
	s, random := Builtin(), rand.New(rand.NewPCG(3, 4))
	const ascii = "aB12  -$\t\x00"
	const wide = ascii + "eßİΣς´ﬁ＄＼℡ᾳ각\u0301\u0323\u0345\u00ad\u00a0\u1100\u1161"
	for name, alphabet := range map[string]string{
		"cn": wide, "postalAddress": wide, "mail": ascii, "memberUid": ascii, "telephoneNumber": "12a -", "x121Address": "12 ",
	} {
		typ, runes, matched := attribute(t, name), []rune(alphabet), 0
		for range 4000 {
			text := make([]rune, 1+random.IntN(7))
			for i := range text {
				text[i] = runes[random.IntN(len(runes))]
			}
			value, start := string(text), string(text[:1+random.IntN(len(text))])
			normal, ok := s.Normalize(typ, value)
			if again, _ := s.Normalize(typ, normal); !ok || again != normal || !s.Equal(typ, normal).Matches(value) {
				t.Fatalf("%s: %+q gives %+q (%v) and then %+q", name, value, normal, ok, again)
			}
			if !s.Substrings(typ, start, nil, "").Matches(value) {
				continue
			}
			matched++
			if prefix, ok := s.NormalizePrefix(typ, start); !ok || !strings.HasPrefix(normal, prefix) {
				t.Fatalf("%s: %+q matches %+q*, but %+q does not start with %+q", name, value, start, normal, prefix)
			}
		}
		if matched < 2000 {
			t.Errorf("%s: only %d values matched their own start", name, matched)
		}
	}
	if _, ok := s.NormalizePrefix(attribute(t, "uidNumber"), "1"); ok {
		t.Error("a prefix for a type without a substrings rule")
	}
}

func TestHotPathsDoNotAllocate(t *testing.T) {
	s, cn, class, when := Builtin(), attribute(t, "cn"), attribute(t, "objectClass"), attribute(t, "whenCreated")
	equal, parts, person := s.Equal(cn, "ann lee"), s.Substrings(cn, "a", []string{"n l"}, "e"), s.Equal(class, "person")
	since, long := s.AtLeast(when, "2024010100Z"), strings.Repeat("a", 999)
	tagged, _ := s.Describe("cn;lang-de")
	for name, run := range map[string]func() bool{
		"Attribute":  func() bool { return s.Attribute("COMMONNAME") == cn },
		"Describe":   func() bool { d, _ := s.Describe("CN"); return d.String() == "cn" && d.Includes(tagged) },
		"Normalize":  func() bool { v, _ := s.Normalize(cn, long); return v == long },
		"class name": func() bool { v, _ := s.Normalize(class, "inetOrgPerson"); return v == "inetorgperson" },
		"Matches":    func() bool { return equal.Matches("Ann  Lee") && parts.Matches("Ann Lee") },
		"subclass":   func() bool { return person.Matches("inetOrgPerson") },
		"time":       func() bool { return since.Matches("20250101000000Z") },
	} {
		if n := testing.AllocsPerRun(10, func() { run() }); n != 0 || !run() {
			t.Errorf("%s: %v allocations, result %v", name, n, run())
		}
	}
}
