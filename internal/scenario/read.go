package scenario

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
)

const (
	anything = "(objectClass=*)"
	rootDSE  = "rootDSE" // stands for the empty DN
)

var (
	everything = []string{"*", "+"}
	nothing    = []string{"1.1"}
	scopes     = map[string]directory.Scope{
		"": directory.ScopeSubtree, "sub": directory.ScopeSubtree, "one": directory.ScopeOne, "base": directory.ScopeBase,
	}
)

// checkSearch asks at once and in pages of several sizes.
func (r *runner) checkSearch(c Conn, s step) {
	scope, known := scopes[s.Scope]
	if !known || s.Finds == nil && s.Count == nil && (s.Code == success || s.Code == sizeExceeded) {
		r.failf("the search needs a known scope, and finds or count")
	}
	for _, size := range []int{0, 1, 4} {
		reply := c.Search(Query{
			Base: r.expand(s.Search), Scope: scope, Filter: r.expand(cmp.Or(s.Filter, anything)),
			Attributes: nothing, SizeLimit: s.Limit, PageSize: size,
		})
		r.expect(s, reply)
		switch found := namesOf(reply.Entries); {
		case s.Finds != nil:
			r.same(fmt.Sprintf("entries (page size %d)", size), found, r.expandAll(*s.Finds))
		case s.Count == nil:
			r.same("entries of a failed search", found, nil)
		case len(found) != *s.Count:
			r.failf("found %q with page size %d, want %d entries", found, size, *s.Count)
		}
	}
}

func (r *runner) checkRead(c Conn, s step) {
	q := Query{Base: strings.TrimPrefix(r.expand(s.Read), rootDSE), Filter: anything, Attributes: everything}
	if s.Select != nil {
		q.Attributes = s.Select
	}
	reply := c.Search(q)
	r.expect(s, reply)
	if s.Code != success {
		r.same("entries of a failed search", namesOf(reply.Entries), nil)
		return
	}
	if len(reply.Entries) != 1 {
		r.failf("found %q, want one entry", namesOf(reply.Entries))
	}
	entry := reply.Entries[0]
	for _, want := range r.attributes(s.Has) {
		r.same(want.Name, valuesOf(entry, want.Name), want.Values)
		if q.Base != "" {
			r.checkValues(c, q.Base, want)
		}
	}
	for _, name := range s.Shows {
		if len(valuesOf(entry, name)) == 0 {
			r.failf("%s has no %s", entry.DN, name)
		}
	}
	if s.Only != nil {
		var names []string
		for _, a := range entry.Attributes {
			names = append(names, a.Name)
		}
		r.same("attributes", names, s.Only)
	}
}

// checkValues has filters and Compare agree with what was read.
func (r *runner) checkValues(c Conn, dn string, a directory.Attribute) {
	matches := func(value string) bool {
		return len(c.Search(Query{Base: dn, Filter: "(" + a.Name + "=" + value + ")", Attributes: nothing}).Entries) == 1
	}
	if present := matches("*"); present != (len(a.Values) > 0) {
		r.failf("(%s=*) is %t, but the values are %q", a.Name, present, a.Values)
	}
	for _, value := range a.Values {
		if !matches(ldap.EscapeFilter(value)) {
			r.failf("(%s=%s) does not match", a.Name, value)
		}
		if reply := c.Compare(directory.CompareRequest{DN: dn, Attribute: a.Name, Value: value}); reply.Code != compareTrue {
			r.failf("Compare of %s with %s gave %+v", a.Name, value, reply)
		}
	}
}

func (r *runner) checkSight(c Conn, s step) {
	all := c.Search(Query{Base: Suffix, Scope: directory.ScopeSubtree, Filter: anything, Attributes: nothing})
	r.expect(step{}, all)
	listed := namesOf(all.Entries)
	for _, dn := range r.expandAll(s.Sees) {
		if !slices.Contains(listed, dn) {
			r.failf("a search from the suffix misses %s", dn)
		}
		r.checkValues(c, dn, directory.Attribute{Name: "objectClass", Values: []string{"top"}})
	}
	for _, dn := range r.expandAll(s.Unseen) {
		r.ownerSearch(dn, directory.ScopeBase) // it must exist to count as hidden
		if slices.Contains(listed, dn) {
			r.failf("a search from the suffix shows %s", dn)
		}
		r.checkAsAbsent(c, dn, nearest(dn, listed))
	}
}

// checkAsAbsent aims every kind of request at an unseen entry and at an absent sibling.
func (r *runner) checkAsAbsent(c Conn, dn, matched string) {
	_, name := firstRDN(dn)
	absent := strings.Replace(dn, "="+name, "=absent-"+name, 1)
	requests := map[string]func(dn string) Reply{
		"search": func(dn string) Reply { return c.Search(Query{Base: dn, Filter: anything}) },
		"compare": func(dn string) Reply {
			return c.Compare(directory.CompareRequest{DN: dn, Attribute: "objectClass", Value: "top"})
		},
		"modify":    func(dn string) Reply { return r.write(c, step{Modify: dn, Replace: attributes{"description": {"x"}}}) },
		"delete":    func(dn string) Reply { return r.write(c, step{Delete: dn}) },
		"rename":    func(dn string) Reply { return r.write(c, step{Rename: dn, To: "cn=other"}) },
		"add below": func(dn string) Reply { return r.write(c, step{Add: "ou=below," + dn}) },
		"password":  func(dn string) Reply { return r.write(c, step{Passwd: &dn, New: "a new password"}) },
	}
	for kind, ask := range requests {
		got, twin := ask(dn), ask(absent)
		twin.Message = strings.ReplaceAll(twin.Message, "absent-", "")
		if got.Code != noSuchObject || got.Matched != matched || !reflect.DeepEqual(got, twin) {
			r.failf("%s %s gave %+v and an absent name %+v, want 32 with matchedDN %s from both", kind, dn, got, twin, matched)
		}
	}
}

func nearest(dn string, seen []string) string {
	for dn != "" && !slices.Contains(seen, dn) {
		_, dn, _ = strings.Cut(dn, ",")
	}
	return dn
}

func (r *runner) same(what string, got, want []string) {
	got, want = slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))
	if !slices.Equal(got, want) {
		r.failf("%s:\n got %q\nwant %q", what, got, want)
	}
}

func namesOf(entries []directory.Entry) []string {
	var names []string
	for _, e := range entries {
		names = append(names, e.DN)
	}
	return names
}

func valuesOf(e directory.Entry, name string) []string {
	var found []string
	for _, a := range e.Attributes {
		if strings.EqualFold(a.Name, name) {
			found = append(found, a.Values...)
		}
	}
	return found
}
