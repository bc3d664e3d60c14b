package differential

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"golang.org/x/text/unicode/norm"

	"example.com/ambit/internal/rig"
)

// request is one generated operation.
type request struct {
	text string
	send func(*ldap.Conn) answer
	// When a write succeeds, the subtree at removes is gone and the one at writes is to be compared.
	removes, writes string
}

// generator makes requests within one domain. It learns what is there from
// slapd's answers, so that most requests meet real entries and values.
type generator struct {
	random       *rand.Rand
	name, domain string
	entries      map[string]*ldap.Entry // by spell(DN)
	serial       int
}

func newGenerator(random *rand.Rand, name string) *generator {
	return &generator{random: random, name: name, domain: "dc=" + name + "," + rig.Suffix, entries: map[string]*ldap.Entry{}}
}

func (g *generator) next() request {
	if len(g.known(g.movable)) < 8 {
		return g.add()
	}
	return pick(g, []func() request{
		g.add, g.add, g.modify, g.modify, g.modify, g.modify, g.rename, g.rename, g.delete,
		g.compare, g.compare, g.search, g.search, g.search, g.search, g.search, g.search, g.search,
	})()
}

func (g *generator) learn(entries []*ldap.Entry) {
	for _, e := range entries {
		g.entries[spell(e.DN)] = e
	}
}

func (g *generator) forget(subtree string) {
	subtree = spell(subtree)
	if subtree != "" {
		maps.DeleteFunc(g.entries, func(dn string, _ *ldap.Entry) bool { return dn == subtree || strings.HasSuffix(dn, ","+subtree) })
	}
}

func (g *generator) known(keep func(*ldap.Entry) bool) []*ldap.Entry {
	var entries []*ldap.Entry
	for _, dn := range slices.Sorted(maps.Keys(g.entries)) {
		if keep(g.entries[dn]) {
			entries = append(entries, g.entries[dn])
		}
	}
	return entries
}

func (g *generator) anyEntry() *ldap.Entry {
	return pick(g, g.known(func(*ldap.Entry) bool { return true }))
}

func (g *generator) chance(percent int) bool { return g.random.IntN(100) < percent }

func pick[T any](g *generator, from []T) T { return from[g.random.IntN(len(from))] }

// target is usually some spelling of dn, and now and then an absent or malformed name.
func (g *generator) target(dn string) string {
	switch {
	case g.chance(5):
		return pick(g, []string{"cn=absent,", "cn=absent,ou=Nowhere,"}) + g.respellDN(dn)
	case g.chance(3):
		return pick(g, []string{"cn,", "=x,", "cn=a,,", `cn=a\zz,`, "noSuchType=x,", "cn=,", "uidNumber=x,", `cn=\ff,`, "cn=a+,", `cn=a"b,`, "c n=a,"}) + dn
	}
	return g.respellDN(dn)
}

// respellDN writes the same name in another way.
func (g *generator) respellDN(dn string) string {
	parsed, err := ldap.ParseDN(dn)
	if err != nil || g.chance(60) {
		return dn
	}
	var rdns []string
	for _, rdn := range parsed.RDNs {
		var parts []string
		for _, a := range slices.Backward(rdn.Attributes) {
			parts = append(parts, g.spelling(a.Type)+pick(g, []string{"=", "=", " = "})+g.escape(g.respell(a.Value)))
		}
		rdns = append(rdns, strings.Join(parts, "+"))
	}
	return strings.Join(rdns, pick(g, []string{",", ", ", " , "}))
}

func (g *generator) escape(value string) string {
	if g.chance(85) {
		return ldap.EscapeDN(value)
	}
	var hex strings.Builder
	for _, b := range []byte(value) {
		fmt.Fprintf(&hex, `\%02X`, b)
	}
	return hex.String()
}

// respell changes what some matching rules ignore and others do not.
func (g *generator) respell(value string) string {
	if g.chance(60) {
		return value
	}
	return pick(g, []string{strings.ToUpper(value), strings.ToLower(value), norm.NFD.String(value), strings.ReplaceAll(value, " ", "  ")})
}

func (g *generator) spelling(name string) string {
	if others := attributes[name].spellings; len(others) > 0 && g.chance(30) {
		return pick(g, others)
	}
	return name
}

// attributeOf is usually an attribute that suits the entry.
func (g *generator) attributeOf(e *ldap.Entry) string {
	if g.chance(12) {
		return g.stray(slices.Contains(e.GetAttributeValues("objectClass"), "extensibleObject"))
	}
	k := kindOf(e)
	return pick(g, slices.Concat(k.must, k.may, []string{"objectClass"}))
}

func (g *generator) goodValue(name string) string {
	if attributes[name].reference {
		return g.respellDN(pick(g, g.anchors()))
	}
	return pick(g, attributes[name].good)
}

// value is one that the entry holds, with that chance; otherwise any, and seldom an invalid one.
func (g *generator) value(e *ldap.Entry, name string, percentHeld int) string {
	a, held := attributes[name], e.GetAttributeValues(name)
	switch {
	case len(a.bad) > 0 && g.chance(6):
		return pick(g, a.bad)
	case len(held) == 0 || !g.chance(percentHeld):
		return g.goodValue(name)
	case a.reference:
		return g.respellDN(pick(g, held))
	}
	return g.respell(pick(g, held))
}
