package schema

import (
	"strings"
	"testing"
)

var goodNames = []struct{ in, text, key string }{
	{"", "", ""},
	{"uid=a,dc=b", "uid=a,dc=b", "uid=a,dc=b"},
	{"UserID=Ann , 2.5.4.11=Big  Sales", "uid=Ann,ou=Big  Sales", "uid=ann,ou=big sales"},
	{"SN=B+cn=A,dc=c", "sn=B+cn=A,dc=c", "cn=a+sn=b,dc=c"},
	{`cn=ZO\c3\8b\2c Jr`, `cn=ZOË\, Jr`, `cn=zoë\, jr`},
	{"cn=a，dc＝b", "cn=a，dc＝b", `cn=a\,dc=b`},
	{"uidnumber=5", "uidNumber=5", "uidnumber=5"},
	{`member=CN=A\, dc=b`, `member=CN=A\, dc=b`, `member=cn=a\,dc=b`},
}

func TestParseName(t *testing.T) {
	for _, c := range goodNames {
		name, err := Builtin().ParseName(c.in)
		if err != nil || name.String() != c.text || name.Key() != c.key {
			t.Errorf("%q: %q, %q, %v; want %q, %q", c.in, name, name.Key(), err, c.text, c.key)
		}
	}
	for _, text := range []string{
		"alice", "nope=a", "cn=", "dc=", "dc=é", "uidNumber=x", "c=BELG", "cn=a+commonName=b", strings.Repeat("member=", 999) + "cn=a",
	} {
		if name, err := Builtin().ParseName(text); kindOf(t, err) != InvalidDN {
			t.Errorf("%q: %q, %v", text, name, err)
		}
	}
}

func FuzzParseName(f *testing.F) {
	for _, c := range goodNames {
		f.Add(c.in)
	}
	f.Fuzz(func(t *testing.T, text string) {
		name, err := Builtin().ParseName(text)
		if err != nil {
			return
		}
		if again, err := Builtin().ParseName(name.String()); err != nil || again.Key() != name.Key() {
			t.Fatalf("%q came back as %q, %v", name, again, err)
		}
	})
}

func BenchmarkParseName(b *testing.B) {
	for s := Builtin(); b.Loop(); {
		if _, err := s.ParseName("uid=user12345,ou=Sales,dc=emea,dc=example,dc=com"); err != nil {
			b.Fatal(err)
		}
	}
}
