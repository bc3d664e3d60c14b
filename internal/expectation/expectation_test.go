package expectation

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

func TestParse(t *testing.T) {
	got, err := parse("f", []byte(`must_allow:
  - {actor: &a 007, action: move, target: "uid=b,dc=c", to: d}
must_deny:
  - {actor: *a, action: view, target: no, rule: self}
`))
	want := []Expectation{
		{Line: 2, Question: directory.Question{Actor: "007", Action: "move", Target: "uid=b,dc=c", To: "d"}, Allow: true},
		{Line: 4, Question: directory.Question{Actor: "007", Action: "view", Target: "no"}, Rule: "self"},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %v, %v", got, err)
	}
	if !got[1].MetBy(directory.Verdict{Rule: "self"}) || got[1].MetBy(directory.Verdict{Rule: "cover"}) || got[0].MetBy(directory.Verdict{}) {
		t.Error("the verdict and the rule must both count")
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "expects nothing",
		"must_deny:":                         "expects nothing",
		"must_deny: [":                       "not valid YAML",
		"mustdeny: []":                       `f:1: unknown key "mustdeny"`,
		"must_deny: []\nmust_deny: []":       "f:2: must_deny is given twice",
		"must_deny: {actor: a}":              "is a list",
		"must_deny: [a view b]":              "key: value",
		"must_deny: [{actor: [a, b]}]":       "actor needs one value",
		"must_deny: [{actor: a, target: b}]": "needs actor, action and target",

		"must_deny: [{actor: a, action: fly, target: b}]":           `no action "fly"`,
		"must_deny: [{actor: a, action: view, target: uid=b,dc=c}]": "a DN needs quotes",
	} {
		if _, err := parse("f", []byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
