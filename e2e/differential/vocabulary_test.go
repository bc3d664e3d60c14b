package differential

import (
	"maps"
	"slices"

	"github.com/go-ldap/ldap/v3"
)

// attribute is what the generator knows of one attribute description. The pools
// are small, so that values collide and filters match.
type attribute struct {
	spellings []string // other ways to name it
	good, bad []string
	reference bool // its good values are the anchors
}

var (
	texts = []string{
		"Ann Lee", "ann  lee", "Bob", "Carol", "Dave Lee", "Zoë", "Zoe\u0308", "ÅNGSTRÖM", "Ångström", "Ǆenan", "ﬁona", "Fiona",
		"Ольга", "山田 太郎", "Ｗｉｄｅ", "O'Neil", "Lee, Ann", "a+b=c", `say "hi"`, `back\slash`, "#hash", "(a*b)", "<x>;y", " padded ", "42",
	}
	badTexts    = []string{"", "\xff\xfe"}
	integers    = []string{"0", "1", "7", "42", "-3", "1000", "65534", "2147483648"}
	badIntegers = []string{"", "007", "x", "1.5", "-0", "+1", " 1"}
	phones      = []string{"+1 555 0100", "+1-555-0100", "+15550100", "+44 20 7946 0000", "0100"}
	addresses   = []string{"1 Main St$Springfield", "1 MAIN ST $ springfield", "PO Box 7$Köln", `Cost \24 5$Town`}
	paths       = []string{"/home/ann", "/home/Ann", "/bin/sh", "/srv/a b"}
	badNames    = []string{"not a dn", "cn=x,,dc=com", "noSuchType=x"}
)

var attributes = map[string]attribute{
	"cn":                          {spellings: []string{"CN", "commonName", "2.5.4.3"}, good: texts, bad: badTexts},
	"cn;lang-de":                  {spellings: []string{"CN;Lang-DE", "commonName;lang-de"}, good: texts},
	"sn":                          {spellings: []string{"surname", "SN"}, good: texts, bad: badTexts},
	"givenName":                   {spellings: []string{"gn", "givenname"}, good: texts},
	"ou":                          {spellings: []string{"organizationalUnitName", "OU"}, good: texts},
	"l":                           {spellings: []string{"localityName"}, good: texts},
	"description":                 {spellings: []string{"DESCRIPTION", "2.5.4.13"}, good: texts, bad: badTexts},
	"description;lang-en":         {good: texts},
	"description;lang-en-gb":      {good: texts},
	"description;lang-de;lang-fr": {spellings: []string{"description;lang-fr;lang-de"}, good: texts},
	"employeeNumber":              {good: texts},
	"labeledURI":                  {good: texts},
	"mail":                        {spellings: []string{"rfc822Mailbox", "Mail"}, good: []string{"ann@example.com", "ANN@Example.com", "bob@example.org", "b b@x"}},
	"telephoneNumber":             {good: phones, bad: []string{""}},
	"facsimileTelephoneNumber":    {spellings: []string{"fax"}, good: phones},
	"postalAddress":               {good: addresses},
	"registeredAddress":           {good: addresses},
	"x121Address":                 {good: []string{"123 456", "123456", "9"}, bad: []string{"12a", ""}},
	"serialNumber":                {good: []string{"SN-1", "sn-1", "A 2"}, bad: []string{"SN_1", "é"}},
	"dnQualifier":                 {good: []string{"alpha", "Beta", "gamma 1"}},
	"jpegPhoto":                   {good: []string{"\xff\xd8\xff\x00", "\xff\xd8\x01"}},
	"uidNumber":                   {spellings: []string{"uidnumber"}, good: integers, bad: badIntegers},
	"gidNumber":                   {good: integers, bad: badIntegers},
	"shadowMax":                   {good: integers, bad: badIntegers},
	"homeDirectory":               {good: paths},
	"loginShell":                  {good: paths},
	"memberUid":                   {good: []string{"anchor1", "anchor2", "ghost", "Ghost"}, bad: []string{"zoë"}},
	"member":                      {spellings: []string{"Member"}, reference: true, bad: badNames},
	"manager":                     {reference: true, bad: badNames},
	"seeAlso":                     {reference: true},
	"owner":                       {reference: true},
	"objectClass": {
		spellings: []string{"objectclass", "2.5.4.0"},
		good:      []string{"top", "person", "inetOrgPerson", "INETORGPERSON", "2.5.6.6", "shadowAccount", "extensibleObject", "device", "organizationalUnit"},
		bad:       []string{"noSuchClass", "1.2.3.4", "not a class"},
	},
}

var attributeNames = slices.Sorted(maps.Keys(attributes))

// unwritable are descriptions that no write may use, each with a value that would fit.
var unwritable = []ldap.Attribute{
	{Type: "noSuchAttribute", Vals: []string{"x"}},
	{Type: "1.2.3.4.5", Vals: []string{"x"}},
	{Type: "cn;x-unknown", Vals: []string{"x"}},
	{Type: "cn;binary", Vals: []string{"x"}},
	{Type: "bad name", Vals: []string{"x"}},
	{Type: "entryUUID", Vals: []string{"597ae2f6-16a6-1027-98f4-d28b5365dc14"}},
	{Type: "createTimestamp", Vals: []string{"20200101000000Z"}},
	{Type: "hasSubordinates", Vals: []string{"TRUE"}},
}

// kind is a sort of entry. Its first class is the structural one.
type kind struct {
	classes, naming, must, may []string
	hasUID                     bool
}

var (
	unit = kind{
		classes: []string{"organizationalUnit"}, naming: []string{"ou", "ou", "l"}, must: []string{"ou"},
		may: []string{"description", "description;lang-en", "l", "postalAddress", "registeredAddress", "telephoneNumber", "x121Address", "seeAlso"},
	}
	person = kind{
		classes: []string{"inetOrgPerson"}, naming: []string{"cn", "sn", "mail"}, must: []string{"cn", "sn"}, hasUID: true,
		may: []string{
			"cn;lang-de", "givenName", "employeeNumber", "mail", "description", "description;lang-en", "description;lang-en-gb", "description;lang-de;lang-fr",
			"telephoneNumber", "facsimileTelephoneNumber", "postalAddress", "registeredAddress", "labeledURI", "jpegPhoto", "manager",
		},
	}
	unixUser = kind{
		classes: []string{"account", "posixAccount", "shadowAccount", "top"}, naming: []string{"cn", "uidNumber"}, hasUID: true,
		must: []string{"cn", "uidNumber", "gidNumber", "homeDirectory"}, may: []string{"loginShell", "shadowMax", "description", "l"},
	}
	group     = kind{classes: []string{"groupOfNames", "top"}, naming: []string{"cn"}, must: []string{"cn", "member"}, may: []string{"owner", "description", "ou"}}
	unixGroup = kind{classes: []string{"posixGroup"}, naming: []string{"cn"}, must: []string{"cn", "gidNumber"}, may: []string{"memberUid", "description"}}
	device    = kind{
		classes: []string{"device", "extensibleObject"}, naming: []string{"cn", "serialNumber"}, must: []string{"cn"},
		may: []string{"serialNumber", "dnQualifier", "owner", "l", "x121Address", "uidNumber"},
	}

	kinds = []*kind{&unit, &unit, &person, &person, &person, &unixUser, &group, &unixGroup, &device}
)

func kindOf(e *ldap.Entry) *kind {
	for _, k := range kinds {
		if e.GetAttributeValue("structuralObjectClass") == k.classes[0] {
			return k
		}
	}
	return &device
}
