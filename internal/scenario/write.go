package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory"
)

func (r *runner) checkWrite(c Conn, s step) {
	if s.Code == success {
		r.expect(s, r.write(c, s))
		return
	}
	before := r.state()
	r.expect(s, r.write(c, s))
	for dn, now := range r.state() {
		if before[dn] != now {
			r.failf("the refused write changed %s from %s to %s", dn, before[dn], now)
		}
		delete(before, dn)
	}
	if len(before) > 0 {
		r.failf("the refused write removed %v", slices.Collect(maps.Keys(before)))
	}
}

// state renders each entry, apart from the count that a wrong old password may raise.
func (r *runner) state() map[string]string {
	state := map[string]string{}
	for _, e := range r.ownerSearch(Suffix, directory.ScopeSubtree) {
		state[e.DN] = fmt.Sprint(slices.DeleteFunc(e.Attributes, func(a directory.Attribute) bool {
			return a.Name == "ambitLockCount"
		}))
	}
	return state
}

func (r *runner) ownerSearch(base string, scope directory.Scope) []directory.Entry {
	reply := r.owner.Search(Query{Base: base, Scope: scope, Filter: anything, Attributes: everything})
	if reply.Code != success || len(reply.Entries) == 0 {
		r.failf("the owner cannot read %s: %+v", base, reply)
	}
	return reply.Entries
}

// checkNeeds shows that each of the step's privileges is necessary and that together they suffice.
func (r *runner) checkNeeds(c Conn, s step) {
	const allDomains = "access-all-domains"
	account := r.expand("$" + s.As)
	held := valuesOf(r.ownerSearch(account, directory.ScopeBase)[0], "ambitPrivilege")
	hold := func(privileges []string) {
		r.expect(step{}, r.write(r.owner, step{Modify: account, Replace: attributes{"ambitPrivilege": privileges}}))
	}
	where, refused := r.where, s
	refused.Code = denied
	for _, needed := range s.Needs {
		r.where = where + ", without " + needed
		hold(slices.DeleteFunc(slices.Clone(held), func(p string) bool { return p == needed }))
		r.checkWrite(c, refused)
	}
	r.where = fmt.Sprint(where, ", with only ", s.Needs)
	hold(slices.DeleteFunc(slices.Clone(held), func(p string) bool { return p != allDomains && !slices.Contains(s.Needs, p) }))
	r.checkWrite(c, s)
	hold(held)
}

func (r *runner) write(c Conn, s step) Reply {
	switch {
	case s.Add != "":
		return c.Add(directory.AddRequest{DN: r.expand(s.Add), Attributes: r.attributes(withDefaults(s))})
	case s.Modify != "":
		return c.Modify(directory.ModifyRequest{DN: r.expand(s.Modify), Changes: slices.Concat(
			r.changes(directory.ChangeDelete, s.Remove), r.changes(directory.ChangeAdd, s.Insert),
			r.changes(directory.ChangeReplace, s.Replace), r.changes(directory.ChangeIncrement, s.Increment))})
	case s.Delete != "":
		return c.Delete(directory.DeleteRequest{DN: r.expand(s.Delete)})
	case s.Rename != "":
		dn := r.expand(s.Rename)
		rdn, _, _ := strings.Cut(dn, ",")
		return c.Rename(directory.RenameRequest{DN: dn, NewRDN: cmp.Or(s.To, rdn), DeleteOldRDN: true, NewParent: r.expand(s.Under)})
	case s.Passwd != nil:
		return r.setPassword(c, s)
	}
	r.failf("the step has no action")
	return Reply{}
}

func (r *runner) setPassword(c Conn, s step) Reply {
	reply := c.SetPassword(directory.PasswordRequest{Account: r.expand(*s.Passwd), Old: r.expand(s.Old), New: r.expand(s.New)})
	if want := reply.Code == success && s.New == ""; want != (reply.Value != "") {
		r.failf("result %d came with a generated secret of %d bytes", reply.Code, len(reply.Value))
	}
	if s.Keep != "" {
		r.names[s.Keep] = reply.Value
	}
	return reply
}

func (r *runner) changes(op directory.ChangeOp, set attributes) []directory.Change {
	var changes []directory.Change
	for _, a := range r.attributes(set) {
		changes = append(changes, directory.Change{Op: op, Attribute: a})
	}
	return changes
}

// withDefaults fills in the naming attribute and, where no class is given, the
// usual entry for that kind of name.
func withDefaults(s step) attributes {
	attribute, name := firstRDN(s.Add)
	set := attributes{}
	if s.With["objectClass"] == nil {
		maps.Copy(set, map[string]attributes{
			"dc":  {"objectClass": {"domain"}},
			"ou":  {"objectClass": {"organizationalUnit"}},
			"cn":  {"objectClass": {"groupOfNames"}},
			"uid": {"objectClass": {"inetOrgPerson"}, "cn": {name}, "sn": {name}, "userPassword": {passwordPrefix + name}},
		}[attribute])
	}
	set[attribute] = values{name}
	maps.Copy(set, s.With)
	return set
}
