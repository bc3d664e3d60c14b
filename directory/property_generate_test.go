package directory_test

import (
	"fmt"
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

// write is a request with what the model asks of its sender.
type write struct {
	kind, text string
	send       func(c scenario.Conn, alias func(string) string) scenario.Reply

	target     *fact    // the entry changed, or the parent of the one added
	added      string   // the DN of a new entry
	places     []*fact  // must be in scope
	needs      []string // each is a privilege, or several of which one will do
	credential bool     // sets the target's credential
	secret     string   // the password that it sets
}

type writeKind struct {
	name   string
	weight int
	build  func(*trial) write
}

var writeKinds = []writeKind{
	{"add", 5, func(tr *trial) write {
		return tr.addRequest(oneOf(tr, []entryKind{kindAccount, kindAccount, kindAccount, kindGroup, kindOther, kindOU, kindOU, kindDomain}))
	}},
	{"delete", 2, (*trial).deleteRequest},
	{"rename", 2, func(tr *trial) write { return tr.renameRequest(oneOf(tr, movableKinds), false) }},
	{"move", 5, func(tr *trial) write { return tr.renameRequest(oneOf(tr, movableKinds[1:]), true) }},
	{"reference", 5, (*trial).referenceRequest},
	{"privileges", 5, func(tr *trial) write { return tr.modifyRequest(tr.account(), tr.privilegeChange) }},
	{"level", 2, func(tr *trial) write { return tr.modifyRequest(tr.account(), tr.levelChange) }},
	{"domain scope", 3, func(tr *trial) write {
		direct := tr.truth.where(func(f *fact) bool { return f.kind == kindAccount && f.parent.kind == kindDomain })
		return tr.modifyRequest(tr.targetAmong(direct), tr.scopeChange)
	}},
	{"flag", 2, func(tr *trial) write { return tr.modifyRequest(tr.account(), tr.flagChange) }},
	{"password", 2, func(tr *trial) write { return tr.modifyRequest(tr.account(), tr.passwordChange) }},
	{"password modify", 4, (*trial).passwordRequest},
	{"mixed", 3, func(tr *trial) write {
		all := []changeMaker{tr.privilegeChange, tr.levelChange, tr.scopeChange, tr.flagChange, tr.passwordChange}
		tr.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		return tr.modifyRequest(tr.account(), all[:2]...)
	}},
}

var (
	movableKinds = []entryKind{kindDomain, kindOU, kindOU, kindAccount, kindAccount, kindAccount, kindGroup, kindOther}
	someLevels   = []string{"0", "10", "10", "50", "50", "51", "255"} // few, so that peers are common

	privilegeToWrite = map[string]string{
		"ambitPrivilege": "set-privileges", "ambitLevel": "set-level", "ambitDomainScope": "set-domain-scope",
		"ambitServiceUser": "set-service-user", "ambitDisabled": "enable-user", "userPassword": "set-password",
	}
)

// randomWrite passes over most requests that would fail at the first check, to spend the run on the later ones.
func (tr *trial) randomWrite() write {
	for {
		if kind := oneOf(tr, writeKinds); tr.IntN(5) < kind.weight {
			if w := kind.build(tr); tr.entitled(w) || !tr.sight.sees(w.target) || tr.chance(20) {
				w.kind = kind.name
				return w
			}
		}
	}
}

// populate has the first administrator build the organisation, under the same checks as any other request.
func (tr *trial) populate() {
	asFirst := func(build func() write) {
		c := tr.actAs(tr.truth.named(scenario.Admin))
		w := build()
		w.kind = "set-up"
		tr.attempt(c, w)
	}
	for _, quota := range []struct {
		kind  entryKind
		count int
	}{{kindDomain, 4}, {kindOU, 7}, {kindAccount, 26}, {kindGroup, 7}, {kindOther, 3}} {
		for tries := 0; len(tr.truth.ofKind(quota.kind)) < quota.count; tries++ {
			if tries > 20*quota.count {
				tr.failf("the first administrator cannot build the organisation")
			}
			asFirst(func() write { return tr.addRequest(quota.kind) })
		}
	}
	for range 30 {
		asFirst(tr.referenceRequest)
	}
}

// account leans to administrators, where the rules bite.
func (tr *trial) account() *fact {
	if tr.chance(50) {
		return tr.targetAmong(tr.truth.where((*fact).administers))
	}
	return tr.target(kindAccount)
}

func attributeOf(name string, values ...string) directory.Attribute {
	return directory.Attribute{Name: name, Values: values}
}

func aliased(a directory.Attribute, alias func(string) string) directory.Attribute {
	a.Values = slices.Clone(a.Values)
	for i, value := range a.Values {
		a.Values[i] = alias(value)
	}
	return a
}

func (tr *trial) addRequest(kind entryKind) write {
	name, parent := tr.newName(), tr.target(kindDomain, kindOU)
	if kind == kindAccount && tr.chance(40) {
		parent = tr.target(kindDomain)
	}
	w := write{needs: []string{privilegesFor[kind].create}}
	naming, class, extra := "cn", "device", []directory.Attribute{attributeOf("description", "text")}
	switch {
	case kind == kindDomain:
		naming, class, parent = "dc", "domain", tr.truth.named(scenario.Suffix)
	case kind == kindOU:
		naming, class = "ou", "organizationalUnit"
	case kind == kindAccount:
		naming, class, w.secret = "uid", "inetOrgPerson", "secret number "+name[1:]
		extra = tr.newRights(parent)
		for _, a := range extra {
			w.needs = append(w.needs, privilegeToWrite[a.Name])
		}
		extra = append(extra, attributeOf("cn", "x"), attributeOf("sn", "x"), attributeOf("userPassword", w.secret))
	case kind == kindGroup && tr.chance(30):
		class, extra = "posixGroup", append(extra, attributeOf("gidNumber", "1"))
	case kind == kindGroup:
		class, extra = "groupOfNames", append(extra, attributeOf("member", tr.target(kindAccount).dn))
	}
	w.target, w.places, w.added = parent, []*fact{parent}, naming+"="+name+","+parent.dn
	extra = append(extra, attributeOf("objectClass", class), attributeOf(naming, name))
	w.text = fmt.Sprint("add ", w.added, " ", extra)
	w.send = func(c scenario.Conn, alias func(string) string) scenario.Reply {
		request := directory.AddRequest{DN: alias(w.added)}
		for _, a := range extra {
			request.Attributes = append(request.Attributes, aliased(a, alias))
		}
		return c.Add(request)
	}
	return w
}

func (tr *trial) newRights(parent *fact) []directory.Attribute {
	if tr.chance(15) {
		return nil
	}
	// With a share of 0, the level and the domain scope lie dormant until a later grant.
	pool, share := anywhere, oneOf(tr, []int{0, 0, 15, 50, 85, 100, 100})
	if parent.dn == scenario.Master || tr.chance(5) {
		pool = slices.Concat(anywhere, masterOnly)
	}
	var rights []directory.Attribute
	if held := slices.DeleteFunc(slices.Clone(pool), func(string) bool { return !tr.chance(share) }); len(held) > 0 {
		rights = append(rights, attributeOf("ambitPrivilege", held...))
	}
	if tr.chance(90) {
		rights = append(rights, attributeOf("ambitLevel", oneOf(tr, someLevels)))
	}
	if parent.kind == kindDomain && tr.chance(40) {
		rights = append(rights, attributeOf("ambitDomainScope", tr.target(kindDomain).dn))
	}
	return rights
}

func (tr *trial) deleteRequest() write {
	f := tr.target(oneOf(tr, movableKinds))
	return write{
		text: "delete " + f.dn, target: f, places: []*fact{f.parent}, needs: []string{privilegesFor[f.kind].remove},
		send: func(c scenario.Conn, alias func(string) string) scenario.Reply {
			return c.Delete(directory.DeleteRequest{DN: alias(f.dn)})
		},
	}
}

func (tr *trial) renameRequest(kind entryKind, move bool) write {
	f := tr.target(kind)
	naming, _, _ := strings.Cut(f.dn, "=")
	w := write{target: f, places: []*fact{f.parent}, needs: []string{privilegesFor[f.kind].move}}
	rdn, under := naming+"="+tr.newName(), ""
	if move {
		parent := tr.targetAmong(tr.truth.where(func(c *fact) bool { return (c.kind == kindDomain || c.kind == kindOU) && c != f.parent }))
		rdn, under, w.places = f.rdn(), parent.dn, append(w.places, parent)
	}
	w.text = fmt.Sprint("rename ", f.dn, " to ", rdn, " under ", under)
	w.send = func(c scenario.Conn, alias func(string) string) scenario.Reply {
		return c.Rename(directory.RenameRequest{DN: alias(f.dn), NewRDN: alias(rdn), DeleteOldRDN: true, NewParent: alias(under)})
	}
	return w
}

func (tr *trial) passwordRequest() write {
	f := tr.account()
	w := write{target: f, credential: true}
	if f != tr.actor {
		w.places, w.needs = []*fact{f}, []string{"set-password"}
		if f.service() {
			w.needs[0] += " set-service-user"
		}
	}
	if !f.service() && tr.chance(50) || tr.chance(10) {
		w.secret = tr.passwordChange(f).Values[0]
	}
	w.text = "password modify " + f.dn + " " + w.secret
	w.send = func(c scenario.Conn, alias func(string) string) scenario.Reply {
		return c.SetPassword(directory.PasswordRequest{Account: alias(f.dn), New: w.secret})
	}
	return w
}
