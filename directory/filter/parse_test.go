package filter

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"example.com/ambit/directory/schema"
)

var goodFilters = map[string]Filter{
	"(cn=a=b)":           {Op: Equal, Attribute: "cn", Value: "a=b"},
	"(cn;lang-de=)":      {Op: Equal, Attribute: "cn;lang-de"},
	`(cn=\2a\28\00\ffé)`: {Op: Equal, Attribute: "cn", Value: "*(\x00\xffé"},
	"(cn=*)":             {Op: Present, Attribute: "cn"},
	"(cn=a*b*c*d)":       {Op: Substrings, Attribute: "cn", Initial: "a", Any: []string{"b", "c"}, Final: "d"},
	"(cn=*d)":            {Op: Substrings, Attribute: "cn", Final: "d"},
	"(a>=1)":             {Op: GreaterOrEqual, Attribute: "a", Value: "1"},
	"(a<=1)":             {Op: LessOrEqual, Attribute: "a", Value: "1"},
	"(2.5.4.3~=a)":       {Op: Approx, Attribute: "2.5.4.3", Value: "a"},
	"(ou:dn:=a)":         {Op: Extensible, Attribute: "ou", DNAttributes: true, Value: "a"},
	"(:dn:2.5.13.5:=a)":  {Op: Extensible, Rule: "2.5.13.5", DNAttributes: true, Value: "a"},
	"(&)":                {Op: And},
	"(!(|(&)(a=*)))":     {Op: Not, Children: []Filter{{Op: Or, Children: []Filter{{Op: And}, {Op: Present, Attribute: "a"}}}}},
}

func TestParse(t *testing.T) {
	for text, want := range goodFilters {
		if got, err := Parse(text); err != nil || !reflect.DeepEqual(got, want) || got.String() != text {
			t.Errorf("%s: %#v (%s), %v", text, got, got, err)
		}
	}
	for want, text := range map[string]string{"(cn=a)": "cn=a", "(&(a=b )(c:dn:=A))": " (& (a=b )\n(c:DN:=\\41) ) "} {
		if got, err := Parse(text); err != nil || got.String() != want {
			t.Errorf("%q: %s, %v", text, got, err)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for want, texts := range map[string][]string{
		"expected an item":   {"", "()", "(cn)", "(=a)", "((cn=a))"},
		`expected ")"`:       {"(cn=a", "(cn=a(b))", "(&(cn=a)", "(&cn=a)"},
		"byte 6: there is":   {"(cn=a))", "(cn=a)(sn=b)"},
		"exactly one":        {"(!)", "(!(a=b)(c=d))"},
		"a name or an OID":   {"(c n=a)", "(cn;=a)", "(>=a)", "(c_n:=a)"},
		"extensible":         {"(:=a)", "(:dn:=a)", "(cn::=a)", "(cn:a:b:=c)"},
		"two hex digits":     {`(cn=\)`, `(cn=\2)`, `(cn=\zz)`},
		"two *":              {"(cn=a**b)"},
		"wildcard only":      {"(cn>=a*)", "(cn:=*)"},
		"more than 128 deep": {strings.Repeat("(!", 100000)},
	} {
		for _, text := range texts {
			if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.20s: %v; want %q", text, err, want)
			}
		}
	}
}

func TestStringKeepsNamesFromTheWireInert(t *testing.T) {
	f := Filter{Op: Equal, Attribute: "a=b)(c\n", Value: "d"}
	if got, want := f.String(), `(a\3db\29\28c\0a=d)`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func randomFilter(random *rand.Rand, depth int) Filter {
	pieces := []string{"a", " ", "*", "(", ")", `\`, "=", ":", "\x00", "\xff", "é", "2a"}
	value := func() string { return pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))] }
	op := Op(random.IntN(int(Extensible) + 1))
	switch {
	case op <= Not && depth > 0:
		f := Filter{Op: op, Children: []Filter{randomFilter(random, depth-1)}}
		for op != Not && random.IntN(2) == 0 {
			f.Children = append(f.Children, randomFilter(random, depth-1))
		}
		return f
	case op <= Not, op == Present:
		return Filter{Op: Present, Attribute: "cn"}
	case op == Substrings:
		return Filter{Op: op, Attribute: "cn", Initial: value(), Any: []string{value()}, Final: value()}
	case op == Extensible:
		return Filter{Op: op, Rule: "2.5.13.2", DNAttributes: random.IntN(2) == 0, Value: value()}
	}
	return Filter{Op: op, Attribute: "cn", Value: value()}
}

func TestFiltersSurviveText(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 3000 {
		want := randomFilter(random, 4)
		if got, err := Parse(want.String()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s came back as %s, %v", want, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range goodFilters {
		f.Add(text)
	}
	for _, text := range outcomes[True] {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(parsed.String()); err != nil || !reflect.DeepEqual(again, parsed) {
			t.Fatalf("%s came back as %s, %v", parsed, again, err)
		}
		test := Compile(parsed, schema.Builtin())
		negated := Compile(Filter{Op: Not, Children: []Filter{parsed}}, schema.Builtin())
		if a, b := test.Eval(onSample(t)), negated.Eval(onSample(t)); (a == b) != (a == Undefined) {
			t.Fatalf("%s is %d and its negation %d", parsed, a, b)
		}
	})
}
