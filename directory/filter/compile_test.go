package filter

import (
	"testing"

	"example.com/ambit/directory/schema"
)

var sample = [][2]string{
	{"objectClass", "inetOrgPerson"},
	{"cn", "Ann  Lee"},
	{"sn;lang-de", "Größe"},
	{"mail", "Ann@Example.com"},
	{"memberUid", "Ann"},
	{"dnQualifier", "M"},
	{"telephoneNumber", "+1 555-0100"},
	{"postalAddress", "1 Main St $ Big Town"},
	{"x121Address", "12 34"},
	{"uidNumber", "20"},
	{"groupType", "-2147483646"},
	{"accountExpires", "9223372036854775807"},
	{"modifyTimestamp", "20240101120000Z"},
	{"ambitLocked", "TRUE"},
	{"member", "cn=Staff,dc=x"},
	{"uniqueMember", "cn=A,dc=x#'01'B"},
	{"x500UniqueIdentifier", "'01'B"},
	{"entryUUID", "597ae2f6-16a6-1027-98f4-d28b5365dc14"},
	{"objectGUID", "A\x00\xff"},
	{"userCertificate", "\x30\x00"},
	{"objectClasses", "( 2.5.6.6 NAME 'person' )"},
	{"attributeTypes", "( 2.5.4.3 NAME 'cn' )"},
	{"matchingRules", "( 2.5.13.2 NAME 'caseIgnoreMatch' )"},
}

var outcomes = map[Result][]string{
	True: {
		"(&)", "(cn=*)", "(name=ann lee)", "(cn~= ANN LEE )", "(cn:=ann lee)", "(sn=GRÖSSE)", "(sn;lang-=*öß*)", `(sn=gro\cc\88*)`,
		"(cn= Ann*)", "(cn=*lee )", "(cn=ann  *)", "(cn=* *)", "(cn=* )", "(cn=a*n*n*l*e)", "(mail=*@ *)", "(mail=*@example.COM)", "(memberUid=A*)",
		"(objectClass=top)", "(objectClass=PERSON)", "(objectClass=2.5.6.7)",
		"(telephoneNumber=+15550100)", "(telephoneNumber=*5 01*)", "(x121Address=*23*)", "(x121Address:numericStringOrderingMatch:=13)",
		"(postalAddress=1 main st$big town)", "(postalAddress=*main*town)", "(dnQualifier>=a)", "(dnQualifier<=m)",
		"(uidNumber>=3)", "(uidNumber>=20)", "(uidNumber>=-100)", "(uidNumber<=100)", "(groupType<=-3)", "(groupType<=0)",
		"(accountExpires<=99999999999999999999)", "(uidNumber:integerOrderingMatch:=21)",
		"(groupType:1.2.840.113556.1.4.803:=2147483648)", "(uidNumber:1.2.840.113556.1.4.804:=5)",
		"(modifyTimestamp=2024010113+01)", "(modifyTimestamp<=20240101120000.5Z)", "(modifyTimestamp>=20240101120000.0Z)",
		"(ambitLocked=TRUE)", "(member=CN=staff, DC=X)", "(member:1.2.840.113556.1.4.1941:=CN=staff,dc=x)",
		"(uniqueMember=cn=a, dc=x#'01'B)", "(x500UniqueIdentifier='01'B)", `(objectGUID=A\00\ff)`, `(objectGUID:2.5.13.18:=B)`, `(userCertificate=0\00)`,
		"(entryUUID=597AE2F6-16A6-1027-98F4-D28B5365DC14)", "(entryUUID>=00000000-0000-0000-0000-000000000000)",
		"(objectClasses=person)", "(attributeTypes=commonName)", "(matchingRules=caseIgnoreMatch)",
		"(cn:caseExactMatch:=Ann Lee)", "(:caseIgnoreMatch:=ann lee)", "(cn:caseIgnoreOrderingMatch:=b)",
		"(|(entryUUID=*sha*)(cn=*ann*))", "(!(&(nope=a)(cn=b)))",
		"(cn>=a)", "(!(objectClass=nope))", "(!(homeMDB=*))", "(!(msExchAnything>=1))",
	},
	False: {
		"(|)", "(title=*)", "(cn=annlee)", "(cn;lang-de=*)", "(mail=)", "(c=usa)", "(memberUid=ann)",
		"(cn=an *)", "(cn=ann lee *)", "(cn=* ann*)", "(cn= *)", "(cn=ann l*n lee)", "(cn=*lee*ann*)", "(telephoneNumber=*-*)",
		"(objectClass=device)", "(dnQualifier>=n)", "(uidNumber>=100)", "(groupType>=-2147483645)", "(uidNumber:integerOrderingMatch:=20)",
		"(uidNumber:1.2.840.113556.1.4.803:=5)", "(uidNumber:1.2.840.113556.1.4.804:=3)",
		"(modifyTimestamp>=20240101120000.5Z)", "(ambitLocked=FALSE)", "(uniqueMember=cn=a,dc=x)", `(objectGUID=a\00\ff)`,
		"(cn:caseExactMatch:=ann lee)", "(:caseIgnoreIA5Match:=ann lee)", "(&(nope=a)(cn=b))", "(!(cn=*))",
		"(cn>=b)", "(objectClass=nope)", "(objectClass=1.2.3)", "(userParameters=a*)",
	},
	Undefined: {
		"(nope=*)", "(nope=a)", "(cn;x-a=*)", "(cn;binary=*)", "(cn=)", `(cn=*\ff*)`, "(memberUid=é)", "(memberUid=é*)", "(jpegPhoto=a)", "(jpegPhoto:=a)",
		"(objectClass=p*)", "(objectClasses=nope)", "(uidNumber=020)", "(uidNumber=2*)", "(x121Address=*a*)",
		"(modifyTimestamp>=1)", "(ambitLocked=true)", "(member=alice)", "(entryUUID=*sha*)", "(userCertificate=a)",
		"(cn:nope:=a)", "(:nope:=a)", "(mail:caseExactMatch:=a)", "(cn:caseIgnoreSubstringsMatch:=a)", "(:caseIgnoreSubstringsMatch:=a)",
		"(cn:1.2.840.113556.1.4.803:=1)", "(cn:1.2.840.113556.1.4.1941:=cn=a)", "(uidNumber:1.2.840.113556.1.4.803:=99999999999999999999)",
		"(!(nope=a))", "(&(nope=a)(cn=*))", "(|(nope=a)(cn=b))",
	},
}

// onSample judges leaves against the sample entry, as a directory would.
func onSample(t testing.TB) func(*Test) Result {
	descriptions := make([]schema.Description, len(sample))
	for i, pair := range sample {
		var err error
		if descriptions[i], err = schema.Builtin().Describe(pair[0]); err != nil {
			t.Fatal(err)
		}
	}
	return func(leaf *Test) Result {
		for i, d := range descriptions {
			if leaf.Applies(d) && leaf.Matches(sample[i][1]) {
				return True
			}
		}
		return False
	}
}

func compile(t testing.TB, text string) *Test {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	test := Compile(f, schema.Builtin())
	return &test
}

func TestEval(t *testing.T) {
	names := [...]string{"Undefined", "False", "True"}
	for want, texts := range outcomes {
		for _, text := range texts {
			if got := compile(t, text).Eval(onSample(t)); got != want {
				t.Errorf("%s is %s, want %s", text, names[got], names[want])
			}
		}
	}
}

func TestEvalSkipsInvalidAndNeedlessLeaves(t *testing.T) {
	asked := ""
	compile(t, "(&(nope=a)(|(cn=b)(cn=c))(!(cn=d*))(cn=e))").Eval(func(leaf *Test) Result {
		asked += leaf.Value
		return True
	})
	if asked != "bd" {
		t.Errorf("asked about %q, want b and d", asked)
	}
}

func TestMalformedTreesAreUndefined(t *testing.T) {
	for _, f := range []Filter{{Op: Not}, {Op: Extensible}, {Op: Present}, {Op: 99, Attribute: "cn"}} {
		if test := Compile(f, schema.Builtin()); test.Eval(onSample(t)) != Undefined || test.Matches("a") {
			t.Errorf("%#v is not Undefined", f)
		}
	}
}

func BenchmarkEval(b *testing.B) {
	test, leaf := compile(b, "(&(objectClass=person)(cn=*lee)(mail=ann@example.com))"), onSample(b)
	for b.Loop() {
		if test.Eval(leaf) != True {
			b.Fatal("no match")
		}
	}
}
