package differential

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

var (
	// selectors are the entries of an attribute list beside the plain names.
	selectors = []string{
		"*", "*", "+", "1.1", "dn", "", "noSuchAttribute", "uid", "userid", "description;lang-", "description;lang-en-", "description;lang-fr",
		"cn;x-unknown", "hasSubordinates", "entryDN", "structuralObjectClass", "subschemaSubentry", "creatorsName", "entryUUID", "modifyTimestamp",
	}
	rules = []string{
		"caseExactMatch", "caseIgnoreMatch", "2.5.13.5", "caseExactIA5Match", "caseIgnoreIA5Match", "integerMatch", "integerOrderingMatch",
		"caseIgnoreOrderingMatch", "1.2.840.113556.1.4.803", "1.2.840.113556.1.4.804", "telephoneNumberMatch", "octetStringMatch", "noSuchRule",
	}
	oddItems = []string{
		"(&)", "(|)", "(objectClass=*)", "(noSuchAttribute=*)", "(noSuchAttribute=x)", "(cn;x-unknown=*)", "(description;lang-en-=*)",
		"(hasSubordinates=TRUE)", "(hasSubordinates=false)", "(structuralObjectClass=person)", "(entryUUID=*)", "(entryUUID=*a*)",
		"(createTimestamp>=20200101000000Z)", "(modifyTimestamp<=202001010000+0100)", "(modifyTimestamp>=1)", `(postalAddress=*\5c2*)`,
		"(uid=anchor1)", "(userid=USER*)", "(uid=*1)", "(objectClass=organizationalPerson)", "(objectClass=posixAccount)", "(objectClass=top)",
	}
)

// read asks for entries with all that is stored in them.
func read(base string, scope int) request {
	return searchRequest(ldap.SearchRequest{BaseDN: base, Scope: scope, Filter: "(objectClass=*)", Attributes: []string{"*", "structuralObjectClass"}}, 0)
}

func (g *generator) compare() request {
	e := g.anyEntry()
	name := g.attributeOf(e)
	if asksEmptyGroup(e, name) {
		return g.compare()
	}
	dn, description, value := g.target(e.DN), g.spelling(name), g.value(e, name, 60)
	if g.chance(8) {
		odd := pick(g, unwritable)
		description, value = odd.Type, odd.Vals[0]
	}
	if answersWithoutEntry(description) {
		dn = e.DN
	}
	return request{
		text: fmt.Sprintf("compare %q %s %+q (has %+q)", dn, description, value, e.GetAttributeValues(name)),
		send: func(c *ldap.Conn) answer {
			switch same, err := c.Compare(dn, description, value); {
			case err != nil:
				return answerOf(err)
			case same:
				return answer{code: ldap.LDAPResultCompareTrue}
			}
			return answer{code: ldap.LDAPResultCompareFalse}
		},
	}
}

func (g *generator) search() request {
	r := ldap.SearchRequest{
		BaseDN:    g.target(pick(g, []string{g.domain, g.domain, g.parent(), g.anyEntry().DN})),
		Scope:     pick(g, []int{ldap.ScopeBaseObject, ldap.ScopeSingleLevel, ldap.ScopeWholeSubtree, ldap.ScopeWholeSubtree, ldap.ScopeChildren}),
		Filter:    g.filter(pick(g, []int{0, 0, 1, 2})),
		TypesOnly: g.chance(10),
	}
	for range g.random.IntN(4) {
		r.Attributes = append(r.Attributes, pick(g, []string{pick(g, selectors), g.spelling(pick(g, attributeNames))}))
	}
	switch {
	case g.chance(12):
		r.SizeLimit = 1 + g.random.IntN(6)
	case g.chance(1):
		r.BaseDN, r.Scope = g.domain, ldap.ScopeChildren+1
	}
	return searchRequest(r, pick(g, []uint32{0, 0, 0, 0, 0, 0, 1, 3, 100}))
}

// searchRequest reads every page when pageSize is not 0.
func searchRequest(r ldap.SearchRequest, pageSize uint32) request {
	return request{
		text: fmt.Sprintf("search %q scope %d %s attributes %q, types only %t, size limit %d, page size %d",
			r.BaseDN, r.Scope, r.Filter, r.Attributes, r.TypesOnly, r.SizeLimit, pageSize),
		send: func(c *ldap.Conn) answer {
			own := r // paging writes its cookie into the request
			search := c.Search
			if pageSize > 0 {
				search = func(r *ldap.SearchRequest) (*ldap.SearchResult, error) { return c.SearchWithPaging(r, pageSize) }
			}
			result, err := search(&own)
			a := answerOf(err)
			if result != nil {
				a.entries = result.Entries
			}
			return a
		},
	}
}

func (g *generator) filter(depth int) string {
	switch {
	case g.chance(20):
		return "(!" + g.filter(depth) + ")" // tells False from Undefined
	case depth == 0:
		return g.item()
	}
	text := pick(g, []string{"(&", "(|", "(|"})
	for range 1 + g.random.IntN(3) {
		text += g.filter(g.random.IntN(depth))
	}
	return text + ")"
}

func (g *generator) item() string {
	e := g.anyEntry()
	name := g.attributeOf(e)
	description, value := g.spelling(name), g.value(e, name, 70)
	escaped, form := ldap.EscapeFilter(value), g.random.IntN(12)
	if answersAsAD(name, value, form >= 2 && form <= 4, form == 5) {
		return g.item()
	}
	switch form {
	case 0:
		return pick(g, oddItems)
	case 1:
		return "(" + description + "=*)"
	case 2, 3, 4:
		return "(" + description + "=" + g.pattern(value) + ")"
	case 5:
		return "(" + description + pick(g, []string{">=", "<="}) + escaped + ")"
	case 6:
		if approximable(name) {
			return "(" + description + "~=" + escaped + ")"
		}
	case 7:
		rule := ":" + pick(g, rules)
		return "(" + pick(g, []string{description, description + rule, description + rule, rule}) + ":=" + escaped + ")"
	case 8:
		return g.nameItem(e)
	}
	return "(" + description + "=" + escaped + ")"
}

// nameItem tests the names of entries rather than their attributes.
func (g *generator) nameItem(e *ldap.Entry) string {
	dn, err := ldap.ParseDN(e.DN)
	if err != nil || g.chance(15) {
		return "(entryDN=" + ldap.EscapeFilter(g.respellDN(e.DN)) + ")"
	}
	a := pick(g, pick(g, dn.RDNs).Attributes)
	left := pick(g, []string{g.spelling(a.Type) + ":dn", a.Type + ":dn:caseExactMatch", ":dn:caseIgnoreMatch"})
	return "(" + left + ":=" + ldap.EscapeFilter(g.respell(a.Value)) + ")"
}

// pattern puts stars in place of one or two stretches of the value.
func (g *generator) pattern(value string) string {
	runes := []rune(value)
	cuts := []int{0, len(runes)}
	for range pick(g, []int{2, 2, 4}) {
		cuts = append(cuts, pick(g, []int{0, len(runes), g.random.IntN(len(runes) + 1), g.random.IntN(len(runes) + 1)}))
	}
	slices.Sort(cuts)
	var parts []string
	for i := 0; i < len(cuts); i += 2 {
		parts = append(parts, ldap.EscapeFilter(string(runes[cuts[i]:cuts[i+1]])))
	}
	return strings.ReplaceAll(strings.Join(parts, "*"), "**", "*")
}
