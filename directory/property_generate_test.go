package directory_test

import (
	"fmt"
	"slices"
	"strconv"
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
	{"privileges", 4, func(tr *trial) write { return tr.modifyRequest(tr.account(), tr.privilegeChange) }},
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

func (tr *trial) randomWrite() write {
	for {
		if kind := oneOf(tr, writeKinds); tr.IntN(5) < kind.weight {
			w := kind.build(tr)
			w.kind = kind.name
			return w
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
	if tr.chance(35) {
		return nil
	}
	pool, share := anywhere, oneOf(tr, []int{15, 50, 85, 85, 100})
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

type changeMaker func(target *fact) directory.Change

func (tr *trial) modifyRequest(f *fact, makers ...changeMaker) write {
	w := write{target: f}
	var changes []directory.Change
	for _, maker := range makers {
		change := maker(f)
		changes = append(changes, change)
		if change.Name == "userPassword" {
			w.credential, w.secret = true, change.Values[0]
			if f == tr.actor {
				continue
			}
		}
		privilege, special := privilegeToWrite[change.Name]
		if !special {
			privilege = privilegesFor[f.kind].update
		}
		w.places, w.needs = []*fact{f}, append(w.needs, privilege)
	}
	w.text = fmt.Sprintf("modify %s %v", f.dn, changes)
	w.send = func(c scenario.Conn, alias func(string) string) scenario.Reply {
		request := directory.ModifyRequest{DN: alias(f.dn)}
		for _, change := range changes {
			request.Changes = append(request.Changes, directory.Change{Op: change.Op, Attribute: aliased(change.Attribute, alias)})
		}
		return c.Modify(request)
	}
	return w
}

// setChange adds, removes, replaces or clears. What it removes is really there, seen or not.
func (tr *trial) setChange(f *fact, name, value string) directory.Change {
	switch n := tr.IntN(10); {
	case n < 2 && f.values[name] != nil:
		return directory.Change{Op: directory.ChangeDelete, Attribute: attributeOf(name, oneOf(tr, f.values[name]))}
	case n == 2:
		return directory.Change{Op: oneOf(tr, []directory.ChangeOp{directory.ChangeDelete, directory.ChangeReplace}), Attribute: attributeOf(name)}
	case n == 3 || n == 4:
		return replacing(name, value)
	}
	return directory.Change{Op: directory.ChangeAdd, Attribute: attributeOf(name, value)}
}

func replacing(name, value string) directory.Change {
	return directory.Change{Op: directory.ChangeReplace, Attribute: attributeOf(name, value)}
}

func (tr *trial) referenceRequest() write {
	return tr.modifyRequest(tr.target(oneOf(tr, []entryKind{kindGroup, kindGroup, kindAccount})), func(f *fact) directory.Change {
		if f.is("groupOfNames") {
			// Not POSIX groups: the member rule has no edge to follow out of one.
			members := tr.truth.where(func(m *fact) bool { return m.kind == kindAccount || m.is("groupOfNames") })
			return tr.setChange(f, "member", tr.targetAmong(members).dn)
		}
		// Any other memberUid would be plain text, which the owner's view cannot tell from a reference.
		local := tr.truth.where(func(m *fact) bool { return m.kind == kindAccount && m.domain() == f.domain() && tr.sight.sees(m) })
		switch {
		case f.is("posixGroup") && len(local) > 0:
			return tr.setChange(f, "memberUid", oneOf(tr, local).first("uid"))
		case f.is("posixGroup"):
			return replacing("description", "other text")
		}
		return tr.setChange(f, oneOf(tr, []string{"manager", "seeAlso"}), tr.targetAmong(tr.truth.all).dn)
	})
}

func (tr *trial) privilegeChange(f *fact) directory.Change {
	return tr.setChange(f, "ambitPrivilege", oneOf(tr, slices.Concat(anywhere, masterOnly)))
}

func (tr *trial) scopeChange(f *fact) directory.Change {
	return tr.setChange(f, "ambitDomainScope", tr.target(kindDomain).dn)
}

func (tr *trial) levelChange(f *fact) directory.Change {
	if tr.chance(20) {
		return directory.Change{Op: directory.ChangeIncrement, Attribute: attributeOf("ambitLevel", strconv.Itoa(tr.IntN(60)-10))}
	}
	return tr.setChange(f, "ambitLevel", oneOf(tr, someLevels))
}

func (tr *trial) flagChange(*fact) directory.Change {
	return replacing(oneOf(tr, []string{"ambitServiceUser", "ambitServiceUser", "ambitDisabled"}), oneOf(tr, []string{"TRUE", "FALSE"}))
}

func (tr *trial) passwordChange(*fact) directory.Change {
	return replacing("userPassword", "secret number "+tr.newName()[1:])
}
