package httpserver

import (
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

// Search answers as the JSON API does, and fails the test unless SOAP shows the same records and values.
func (c *soapConn) Search(q scenario.Query) scenario.Reply {
	reply := c.scenarioConn.Search(q)
	item := simpleItem.FindStringSubmatch(q.Filter)
	p := placeOf(q.Base)
	switch {
	case item == nil || q.SizeLimit > 0 || q.PageSize > 0:
	case q.Scope == directory.ScopeBase && p.kind != "":
		c.compareRecord(p, "LDAP:"+item[1], reply)
	case q.Scope == directory.ScopeSubtree && reply.Code == 0:
		c.compareListing(q.Base, "LDAP:"+item[1], reply)
	}
	return reply
}

// simpleItem matches a filter that is one term of a query.
var simpleItem = regexp.MustCompile(`^\((\w+=\*?[^*()\\]*\*?)\)$`)

const entryDN = "LDAP:entryDN"

func (c *soapConn) compareRecord(p soapPlace, term string, want scenario.Reply) {
	c.counts.searches.Add(1)
	all, key := p.fields()
	if viewed := c.reply(c.soap.execute(p.kind+" VIEW", key...)); viewed.Code != want.Code && (want.Code != 32 || !c.isElsewhere(p)) {
		c.t.Errorf("VIEW of %v gave %+v, want the code %d", p, viewed, want.Code)
	}
	ids := []string{entryDN}
	for _, e := range want.Entries {
		for _, a := range e.Attributes {
			ids = append(ids, "LDAP:"+a.Name)
		}
	}
	got := c.soap.query(p.kind, fieldSet(slices.Compact(slices.Sorted(slices.Values(ids)))...), append(all, term)...)
	if len(got.Result.Rows) != len(want.Entries) {
		c.t.Fatalf("a query for %v with %s gave %s, want %v", p, term, got.body, want.Entries)
	}
	for _, e := range want.Entries {
		for _, a := range e.Attributes {
			values := got.Result.Rows[0].values("LDAP:" + a.Name)
			if a.Name == "objectClass" { // a list that names sAMAccountName adds Active Directory's class at the end
				values = values[:min(len(values), len(a.Values))]
			}
			if !slices.Equal(values, a.Values) {
				c.t.Errorf("%s of %s is %q, want %q", a.Name, e.DN, values, a.Values)
			}
		}
	}
}

// isElsewhere reports whether the key names a record that the caller sees in another place.
func (c *soapConn) isElsewhere(p soapPlace) bool {
	_, key := p.fields()
	return p.id != "" && c.soap.query(p.kind, "", key...).Count > 0
}

func (c *soapConn) compareListing(base, term string, reply scenario.Reply) {
	c.counts.searches.Add(1)
	var got, want []string
	for _, kind := range kindsByRDN {
		got = append(got, c.soap.query(kind, fieldSet(entryDN), term).ok().column(entryDN)...)
	}
	got = slices.DeleteFunc(got, func(name string) bool {
		return !strings.HasSuffix(strings.ToLower(","+name), strings.ToLower(","+base))
	})
	const records = "(|(objectClass=user)(objectClass=ambitAuthenticator)(objectCategory=organizationalUnit)(objectCategory=domain))"
	for _, e := range reply.Entries {
		if e.DN != scenario.Suffix && len(c.owner.Search(scenario.Query{Base: e.DN, Filter: records}).Entries) > 0 {
			want = append(want, e.DN)
		}
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		c.t.Errorf("queries for %s below %s found %q, want %q", term, base, got, want)
	}
}
