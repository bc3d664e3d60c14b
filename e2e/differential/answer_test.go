package differential

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

// answer is what a server said to one request.
type answer struct {
	code    uint16
	matched string
	message string // shown, never compared
	entries []*ldap.Entry
}

func answerOf(err error) answer {
	if err == nil {
		return answer{}
	}
	if e, ok := errors.AsType[*ldap.Error](err); ok {
		return answer{code: e.ResultCode, matched: e.MatchedDN, message: e.Err.Error()}
	}
	return answer{code: ldap.ErrorUnexpectedResponse, message: err.Error()}
}

func (a answer) String() string {
	return fmt.Sprintf("result %d, matched %q, %d entries (%s)", a.code, a.matched, len(a.entries), a.message)
}

// difference describes how two answers differ, or is empty.
func difference(ambit, slapd answer) string {
	summary := fmt.Sprintf("Ambit: %s\nslapd: %s", ambit, slapd)
	if ambit.code != slapd.code || spell(ambit.matched) != spell(slapd.matched) {
		return summary
	}
	if slapd.code == ldap.LDAPResultSizeLimitExceeded {
		// LDAP gives entries no order, so only their number is fixed.
		if len(ambit.entries) != len(slapd.entries) {
			return summary
		}
		return ""
	}
	a, s := facts(ambit.entries), facts(slapd.entries)
	if slices.Equal(a, s) {
		return ""
	}
	return summary + surplus("Ambit", a, s) + surplus("slapd", s, a)
}

// facts lists each entry, attribute and value as a line, sorted.
func facts(entries []*ldap.Entry) []string {
	var lines []string
	for _, e := range entries {
		dn := spell(e.DN)
		lines = append(lines, dn)
		for _, a := range e.Attributes {
			if leftOut(a.Name) {
				continue
			}
			lines = append(lines, dn+" | "+a.Name)
			for _, value := range a.Values {
				lines = append(lines, fmt.Sprintf("%s | %s: %+q", dn, a.Name, comparedForm(a.Name, value)))
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// surplus shows the first lines that only this server has, or has twice.
func surplus(server string, own, other []string) string {
	const most = 6
	var shown []string
	for i, line := range own {
		if _, shared := slices.BinarySearch(other, line); !shared || i > 0 && own[i-1] == line {
			shown = append(shown, "\nonly "+server+": "+line)
		}
	}
	return strings.Join(shown[:min(most, len(shown))], "")
}

// spell writes a DN with one choice of the escapes and the order within an RDN,
// both of which RFC 4514 leaves free. Letter case and spaces in values stay.
func spell(dn string) string {
	parsed, err := ldap.ParseDN(dn)
	if err != nil {
		return "malformed: " + dn
	}
	var rdns []string
	for _, rdn := range parsed.RDNs {
		var parts []string
		for _, a := range rdn.Attributes {
			parts = append(parts, a.Type+"="+ldap.EscapeDN(a.Value))
		}
		slices.Sort(parts)
		rdns = append(rdns, strings.Join(parts, "+"))
	}
	return strings.Join(rdns, ",")
}

func TestDifferenceMissesNothing(t *testing.T) {
	found := func(dn, name string, values ...string) answer {
		return answer{entries: []*ldap.Entry{ldap.NewEntry(dn, map[string][]string{name: values})}}
	}
	reference := found(`cn=a\2Cb+sn=c`, "cn", "x", "y")
	if d := difference(found(`sn=c+cn=a\,b`, "cn", "y", "x"), reference); d != "" {
		t.Errorf("order and escapes are free, but: %s", d)
	}
	for name, other := range map[string]answer{
		"result":        {code: ldap.LDAPResultNoSuchObject, entries: reference.entries},
		"matched DN":    {matched: "dc=com", entries: reference.entries},
		"missing entry": {},
		"entry twice":   {entries: slices.Repeat(reference.entries, 2)},
		"case of DN":    found(`cn=A\2Cb+sn=c`, "cn", "x", "y"),
		"case of name":  found(`cn=a\2Cb+sn=c`, "CN", "x", "y"),
		"case of value": found(`cn=a\2Cb+sn=c`, "cn", "X", "y"),
		"missing value": found(`cn=a\2Cb+sn=c`, "cn", "x"),
	} {
		if difference(other, reference) == "" {
			t.Errorf("%s: no difference found", name)
		}
	}
}
