package directory_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

// question is a filter together with the oracle's answer to it.
type question struct {
	text    string
	matches func(*fact) bool
}

var matchAll = question{"(objectClass=*)", func(*fact) bool { return true }}

var (
	askedTypes = append([]string{"memberOf", "creatorsName", "modifiersName", "uid", "description", "ambitPrivilege"}, referenceTypes...)

	// What a bare path may show beside pathAttributes: other forms of its name, class and identity, and trimmed counts.
	harmlessOnPath = []string{
		"entryDN", "distinguishedName", "name", "objectGUID", "objectSid", "structuralObjectClass", "objectCategory",
		"subschemaSubentry", "hasSubordinates", "numSubordinates",
	}
)

// assertion picks a value that some entry really has, seen or not.
func (tr *trial) assertion() (holder *fact, name, value string) {
	for {
		name = oneOf(tr, askedTypes)
		if holders := tr.truth.where(func(f *fact) bool { return f.values[name] != nil }); len(holders) > 0 {
			holder = tr.targetAmong(holders)
			return holder, name, oneOf(tr, holder.values[name])
		}
	}
}

func (tr *trial) randomFilter(depth int) question {
	if depth == 0 || tr.chance(50) {
		return tr.randomItem()
	}
	a, b := tr.randomFilter(depth-1), tr.randomFilter(depth-1)
	return oneOf(tr, []question{
		{"(!" + a.text + ")", func(f *fact) bool { return !a.matches(f) }},
		{"(&" + a.text + b.text + ")", func(f *fact) bool { return a.matches(f) && b.matches(f) }},
		{"(|" + a.text + b.text + ")", func(f *fact) bool { return a.matches(f) || b.matches(f) }},
	})
}

func (tr *trial) randomItem() question {
	const inChain = ":1.2.840.113556.1.4.1941:="
	_, name, value := tr.assertion()
	member, group := tr.target(kindAccount), tr.target(kindGroup)
	nested := func(member, group *fact) bool {
		return tr.sight.sees(member) && slices.Contains(tr.truth.groupsOf(member, tr.sight.sees), group)
	}
	equal := question{"(" + name + "=" + value + ")", func(f *fact) bool { return slices.Contains(tr.sight.values(f, name), value) }}
	return oneOf(tr, []question{
		equal, equal, equal,
		{"(" + name + "=*)", func(f *fact) bool { return tr.sight.values(f, name) != nil }},
		{"(memberOf" + inChain + group.dn + ")", func(f *fact) bool { return nested(f, group) }},
		{"(&(objectClass=groupOfNames)(member" + inChain + member.dn + "))", func(f *fact) bool { return f.is("groupOfNames") && nested(member, f) }},
	})
}

func inSearchScope(f, base *fact, scope directory.Scope) bool {
	return map[directory.Scope]bool{
		directory.ScopeBase: f == base, directory.ScopeOne: f.parent == base,
		directory.ScopeSubtree: f.under(base), directory.ScopeChildren: f.parent.under(base),
	}[scope]
}

func (tr *trial) checkSearch(c scenario.Conn, base *fact, scope directory.Scope, q question) {
	query := scenario.Query{
		Base: base.dn, Scope: scope, Filter: q.text, Attributes: []string{"*", "+"},
		SizeLimit: oneOf(tr, []int{0, 0, 0, 1, 3}), PageSize: oneOf(tr, []int{0, 1, 7}),
	}
	reply := tr.ask(fmt.Sprintf("search %+v", query), func(alias func(string) string) scenario.Reply {
		query := query
		query.Base, query.Filter = alias(query.Base), alias(query.Filter)
		reply := c.Search(query)
		slices.SortFunc(reply.Entries, func(a, b directory.Entry) int { return strings.Compare(a.DN, b.DN) })
		return reply
	})
	if !tr.sight.sees(base) {
		tr.checkAbsent(reply, base)
		tr.outcomes["search unseen"]++
		return
	}
	want := tr.truth.where(func(f *fact) bool { return tr.sight.sees(f) && inSearchScope(f, base, scope) && q.matches(f) })
	code, count := 0, len(want)
	if query.SizeLimit > 0 && count > query.SizeLimit {
		code, count = 4, query.SizeLimit
	}
	if reply.Code != code || len(reply.Entries) != count {
		tr.failf("got %d (%s) with %d entries, want %d with %d of %v", reply.Code, reply.Message, len(reply.Entries), code, count, want)
	}
	for _, e := range reply.Entries {
		i := slices.Index(want, tr.truth.named(e.DN))
		if i < 0 {
			tr.failf("%s should not be found, or not twice", e.DN)
		}
		tr.checkShown(want[i], valuesByName(e))
		want = slices.Delete(want, i, i+1)
		tr.outcomes["search found"]++
	}
}

func (tr *trial) checkShown(f *fact, got map[string][]string) {
	children := len(tr.truth.where(func(child *fact) bool { return child.parent == f && tr.sight.sees(child) }))
	for name := range f.values {
		want := tr.sight.values(f, name)
		switch {
		case name == "numSubordinates":
			want = []string{strconv.Itoa(children)}
		case name == "hasSubordinates":
			want = []string{strings.ToUpper(strconv.FormatBool(children > 0))}
		case got[name] != nil && tr.sight[f] == barePath && slices.Contains(harmlessOnPath, name):
			want = f.values[name]
		}
		if _, shown := got[name]; shown != (want != nil) || !slices.Equal(got[name], want) {
			tr.failf("%s of %s shows %q, want %q", name, f.dn, got[name], want)
		}
		delete(got, name)
	}
	if len(got) > 0 {
		tr.failf("%s shows what it does not have: %v", f.dn, got)
	}
}

func (tr *trial) checkCompare(c scenario.Conn) {
	f, name, value := tr.assertion()
	if tr.chance(40) {
		f = tr.targetAmong(tr.truth.where(func(f *fact) bool { return f.values[name] != nil }))
	}
	reply := tr.ask(fmt.Sprint("compare ", f.dn, " ", name, " ", value), func(alias func(string) string) scenario.Reply {
		return c.Compare(directory.CompareRequest{DN: alias(f.dn), Attribute: name, Value: alias(value)})
	})
	if !tr.sight.sees(f) {
		tr.checkAbsent(reply, f)
		tr.outcomes["compare unseen"]++
		return
	}
	want := 5
	// Clients expect true or false about the members of a group, even of an empty one.
	if seen := tr.sight.values(f, name); seen == nil && name != "member" {
		want = 16
	} else if slices.Contains(seen, value) {
		want = 6
	}
	if reply.Code != want {
		tr.failf("got %+v, want %d", reply, want)
	}
	tr.outcomes[fmt.Sprint("compare ", want)]++
}
