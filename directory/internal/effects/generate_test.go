package effects

import (
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

// attributesOf lists what is modified. An attribute that stands twice is drawn twice as often.
var attributesOf = map[place.Kind][]string{
	place.Account: strings.Fields(`description mail cn manager uid sAMAccountName userPrincipalName uidNumber uidNumber gidNumber
		sshPublicKey sshPublicKey;lang-en userCertificate;binary userPassword ambitPrivilege ambitPrivilege ambitPrivilege ambitLevel
		ambitDomainScope ambitServiceUser ambitServiceUser ambitServiceUser ambitDisabled userAccountControl accountExpires
		ambitLocked ambitLocked lockoutTime pwdLastSet ambitSynced`),
	place.Group:         strings.Fields("description cn sAMAccountName gidNumber ambitProtected members members members members members"),
	place.Authenticator: strings.Fields("description ambitAssignedTo ambitAssignedTo ambitAssignedTo"),
	place.Other:         {"description"}, place.OU: {"description"}, place.Domain: {"description"},
}

// namingAttributesOf lists what an entry is renamed by.
var namingAttributesOf = map[place.Kind][]string{
	place.Account: strings.Fields(`uid uid uid uid cn cn sAMAccountName userPrincipalName mail description uidNumber gidNumber
		sshPublicKey ambitLevel ambitDisabled accountExpires userPassword`),
	place.Group: strings.Fields("cn cn cn cn description gidNumber memberUid sAMAccountName ambitProtected"),
	place.Other: {"cn", "description"}, place.OU: {"ou"}, place.Domain: {"dc"}, place.Authenticator: {"ambitSerial", "description"},
}

// simpleActions gives the action of explain that a change of an attribute is, where its value does not matter.
var simpleActions = map[string]string{
	"description": "update", "sshPublicKey": "set-ssh-key", "ambitProtected": "protect-group", "ambitServiceUser": "set-service-user",
	"member": "set-members", "uniqueMember": "set-members", "memberUid": "set-members", "lockoutTime": "unlock-user", "ambitDisabled": "enable-user",
}

func (g *generator) anyEntry() *entry {
	return g.entry(pick(g, []place.Kind{
		place.Account, place.Account, place.Account, place.Account, place.Account, place.Account,
		place.Group, place.Group, place.Group, place.Authenticator, place.Authenticator, place.OU, place.Other,
	}))
}

func (g *generator) write() *request {
	switch roll := g.IntN(100); {
	case roll < 22:
		return g.add()
	case roll < 65:
		return g.modify()
	case roll < 78:
		return g.rename()
	case roll < 92:
		return g.move()
	}
	return g.delete()
}

func (g *generator) add() *request {
	parent, name := g.container(), g.name()
	r := &request{kind: "add", names: []place.ID{parent.ID}}
	value := func(attr string) string { return g.value(attr, parent.domain()) }
	var w *addition
	var optional []string
	switch roll := g.IntN(100); {
	case roll < 50:
		uidNumber := ""
		if g.chance(50) {
			uidNumber = value("uidNumber")
		}
		w = newAccount(pick(g, []string{"uid=", "uid=", "uid=", "cn=", "mail=", "sAMAccountName="})+name+","+parent.dn, name, uidNumber, value("gidNumber"))
		optional = strings.Fields("ambitPrivilege ambitLevel ambitDisabled ambitLocked userPrincipalName sshPublicKey manager pwdLastSet")
	case roll < 72:
		list := pick(g, []string{"member", "uniqueMember", "memberUid", "memberUid"})
		w = newEntry("cn="+name+","+parent.dn, map[string]string{"member": "groupOfNames", "uniqueMember": "groupOfUniqueNames", "memberUid": "posixGroup"}[list])
		w.with(list, value(list))
		if list == "memberUid" {
			w.with("gidNumber", value("gidNumber"))
		}
		optional = []string{"ambitProtected", "sAMAccountName"}
	case roll < 83:
		w, optional = newToken(value("ambitSerial"), parent.dn), []string{"ambitAssignedTo"}
	case roll < 94:
		w, r.simple = newEntry("ou="+name+","+parent.dn, "organizationalUnit"), question{action: "create-ou", target: parent.ID}
	case roll < 99:
		w, r.simple = newEntry("cn="+name+","+parent.dn, "device"), question{action: "create-other", target: parent.ID}
	default:
		w, r.names = newEntry("dc="+name+","+suffix, "domain"), []place.ID{place.SuffixID}
	}
	for _, attr := range g.some(optional, 12) {
		w.with(attr, value(attr))
	}
	r.write = w
	return r
}

func (g *generator) modify() *request {
	e := g.anyEntry()
	if g.chance(6) {
		e = g.actor.entry
	} else if g.chance(3) {
		return g.changeDomainScope()
	}
	r, w := &request{kind: "modify", names: []place.ID{e.ID}}, modification{DN: e.dn, Permissive: g.chance(20)}
	for range pick(g, []int{1, 1, 1, 2, 3}) {
		c := g.change(e)
		if slices.ContainsFunc(w.Changes, func(other directory.Change) bool { return other.Name == c.Name }) {
			continue
		}
		w.Changes = append(w.Changes, c)
		if c.Name == "ambitAssignedTo" {
			for _, account := range g.s.filter(func(x *entry) bool { return slices.Contains(c.Values, x.dn) }) {
				r.names = append(r.names, account.ID)
			}
		}
	}
	if c := w.Changes[0]; len(w.Changes) == 1 {
		r.simple = question{action: simpleActions[c.Name], target: e.ID}
		if c.Name == "ambitAssignedTo" && len(c.Values) == 0 {
			r.simple.action = "assign-authenticator"
		} else if c.Name == "ambitLocked" && c.Op == directory.ChangeReplace && slices.Contains(c.Values, "TRUE") {
			r.simple.action = "lock-user"
		}
	}
	r.write = w
	return r
}

// changeDomainScope aims at an account where that can stand, since few are.
func (g *generator) changeDomainScope() *request {
	e := g.account(func(e *entry) bool { return len(e.above) == 2 && e.Parent != place.MasterID })
	c := change(pick(g, []directory.ChangeOp{directory.ChangeAdd, directory.ChangeDelete, directory.ChangeReplace}), "ambitDomainScope", g.entry(place.Domain).dn)
	return &request{kind: "modify", names: []place.ID{e.ID}, write: modification{DN: e.dn, Changes: []directory.Change{c}}}
}

func (g *generator) change(e *entry) directory.Change {
	attr := pick(g, attributesOf[e.Kind])
	has := slices.Clone(e.values(attr))
	if attr == "members" {
		attr = "member"
		if slices.Contains(e.values("objectClass"), "posixGroup") {
			attr = "memberUid"
		} else if slices.Contains(e.values("objectClass"), "groupOfUniqueNames") {
			attr = "uniqueMember"
		}
		for _, m := range g.s.members {
			switch {
			case m.group != e.ID:
			case m.member == 0:
				has = append(has, m.text)
			case attr != "memberUid":
				has = append(has, g.s.byID[m.member].dn)
			default:
				has = append(has, g.s.byID[m.member].values("uid")...)
			}
		}
	}
	isList := slices.Contains(strings.Fields("ambitPrivilege ambitDomainScope member uniqueMember memberUid"), attr)
	switch roll := g.IntN(100); {
	case roll < 6 && len(has) > 0:
		return replace(attr, has...)
	case roll < 12 && attr != "ambitPrivilege" || roll < 35 && attr == "ambitAssignedTo":
		return replace(attr)
	case roll < 30 && len(has) > 0:
		return change(directory.ChangeDelete, attr, pick(g, has))
	case roll < 40 && attr == "uidNumber":
		return change(directory.ChangeIncrement, attr, pick(g, []string{"1", "-1000"}))
	case roll < 42 || roll < 95 && isList:
		return change(directory.ChangeAdd, attr, g.value(attr, e.domain()))
	}
	return replace(attr, g.value(attr, e.domain()))
}

func (g *generator) rename() *request {
	e := g.anyEntry()
	if g.chance(2) {
		e = g.entry(place.Domain)
	} else if g.chance(35) {
		e = g.account(func(e *entry) bool { return !strings.HasPrefix(e.RDN, "uid=") })
	}
	ava := func() string {
		attr := pick(g, namingAttributesOf[e.Kind])
		if g.chance(35) {
			attr, _, _ = strings.Cut(e.RDN, "=")
		}
		if has := e.values(attr); len(has) > 0 && g.chance(30) {
			return attr + "=" + pick(g, has)
		}
		return attr + "=" + g.value(attr, e.domain())
	}
	w := renaming{DN: e.dn, NewRDN: ava(), DeleteOldRDN: g.chance(70)}
	r := &request{kind: "rename", names: []place.ID{e.ID}}
	if g.chance(8) {
		w.NewRDN += "+" + ava()
	}
	if g.chance(10) {
		to := g.container()
		w.NewParent, r.names = to.dn, append(r.names, to.ID)
	}
	r.write = w
	return r
}

func (g *generator) move() *request {
	e, to := g.anyEntry(), g.container()
	if g.chance(15) {
		e = g.entry(place.OU)
	} else if g.chance(25) {
		e = g.account(func(e *entry) bool { return len(g.s.tokensOf(e)) > 0 })
	}
	return &request{
		kind: "move", names: []place.ID{e.ID, to.ID}, simple: question{"move", e.ID, to.ID},
		write: renaming{DN: e.dn, NewRDN: e.RDN, NewParent: to.dn, DeleteOldRDN: true},
	}
}

func (g *generator) delete() *request {
	e := g.anyEntry()
	if g.chance(15) && g.actor.holds("delete-domain") {
		e = g.entry(place.Domain)
	} else if g.chance(20) {
		// A small one is likely to be allowed, and leaves the organisation whole.
		for range 4 {
			ou := g.entry(place.OU)
			if below := g.s.filter(func(x *entry) bool { return x.above.Has(ou.ID) }); len(below) > 0 && len(below) < 4 {
				e = ou
			}
		}
	}
	return &request{
		kind: "delete", names: []place.ID{e.ID}, simple: question{action: "delete", target: e.ID},
		write: deletion{DN: e.dn, Subtree: g.chance(map[place.Kind]int{place.OU: 80, place.Domain: 10}[e.Kind])},
	}
}

// records returns writes of which none changes what another needs. Explain is asked
// before them all, and could not foresee that an import first frees a token and then deletes it.
func (g *generator) records() (records []*request) {
	var touched []place.ID
	for range 2 + g.IntN(3) {
		r := g.write()
		var footprint []place.ID
		for _, e := range g.s.all {
			if r.kind == "add" || e.ID != r.names[0] && !e.above.Has(r.names[0]) && (e.Kind.IsContainer() || !slices.Contains(r.names, e.ID)) {
				continue
			}
			footprint = slices.Concat(footprint, []place.ID{e.ID}, g.s.refs(e, "ambitAssignedTo"))
			for _, account := range append(g.s.refs(e, "ambitAssignedTo"), e.ID) {
				footprint = append(footprint, g.s.groupsOf(account)...)
			}
		}
		if !slices.ContainsFunc(footprint, func(id place.ID) bool { return slices.Contains(touched, id) }) {
			records, touched = append(records, r), append(touched, footprint...)
		}
	}
	return records
}
