package dn

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

var goodNames = []struct {
	text string
	want DN
	out  string
}{
	{"", nil, ""},
	{"  ", nil, ""},
	{"uid=a,dc=b", DN{{{"uid", "a"}}, {{"dc", "b"}}}, "uid=a,dc=b"},
	{" CN = A  b ; dc=c ", DN{{{"CN", "A  b"}}, {{"dc", "c"}}}, "CN=A  b,dc=c"},
	{"sn=b+cn=a,o=c", DN{{{"sn", "b"}, {"cn", "a"}}, {{"o", "c"}}}, "sn=b+cn=a,o=c"},
	{`cn=Lee\2C Ann`, DN{{{"cn", "Lee, Ann"}}}, `cn=Lee\, Ann`},
	{`cn="Lee, \"A\"" ,o=c`, DN{{{"cn", `Lee, "A"`}}, {{"o", "c"}}}, `cn=Lee\, \"A\",o=c`},
	{`cn=\ a\  `, DN{{{"cn", " a "}}}, `cn=\ a\ `},
	{`cn=a\\ `, DN{{{"cn", `a\`}}}, `cn=a\\`},
	{`cn=\#a#=b`, DN{{{"cn", "#a#=b"}}}, `cn=\#a#=b`},
	{`cn=Zo\c3\ab`, DN{{{"cn", "Zoë"}}}, "cn=Zoë"},
	{`cn=a\00\0ab`, DN{{{"cn", "a\x00\nb"}}}, `cn=a\00\0Ab`},
	{"2.5.4.3=", DN{{{"2.5.4.3", ""}}}, "2.5.4.3="},
}

func TestParse(t *testing.T) {
	for _, c := range goodNames {
		got, err := Parse(c.text)
		if err != nil || !reflect.DeepEqual(got, c.want) || got.String() != c.out {
			t.Errorf("Parse(%q) = %#v (%s), %v; want %s", c.text, got, got, err, c.out)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for want, texts := range map[error][]string{
		errType:      {"a", "=a", "=cn=a", "cn=a,", ",cn=a", "cn=a,,o=b", "cn=a+", "c n=a", `c\6e=a`, "1=a", "1.02=a", "1..2=a", "-a=b", "cn;lang-de=a"},
		errEncoding:  {"cn=\xff", `cn=\ff`},
		errUnescaped: {"cn=a<b", `cn=a"b`, "cn=a\x00"},
		errEscape:    {`cn=a\`, `cn=a\z`, `cn=\4`, `cn=\zz`},
		errHex:       {"cn=#0c0161", "cn= #a"},
		errQuote:     {`cn="a`, `cn="a"b`, `cn="a\"`},
	} {
		for _, text := range texts {
			if got, err := Parse(text); !errors.Is(err, want) {
				t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

// Whatever a value holds, it stays one value, for us and for another parser.
func TestValuesSurviveText(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	alphabet := []rune("aB2c  ,+;=#<>\"\\\x00\n\x7fé名\ufffd\u00a0")
	for range 5000 {
		value := make([]rune, random.IntN(6))
		for i := range value {
			value[i] = alphabet[random.IntN(len(alphabet))]
		}
		v := string(value)
		want := DN{{{"cn", v}, {"sn", v}}, {{"o", v}}}
		if got, err := Parse(want.String()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%q came back as %#v, %v", want, got, err)
		}
		other, err := ldap.ParseDN(want[0].String())
		if err != nil || len(other.RDNs) != 1 || other.RDNs[0].Attributes[1].Value != v {
			t.Fatalf("go-ldap read %q as %v, %v", want[0], other, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range goodNames {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		name, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(name.String()); err != nil || !reflect.DeepEqual(again, name) {
			t.Fatalf("%#v came back as %#v, %v", name, again, err)
		}
	})
}
