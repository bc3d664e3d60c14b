package effects

import (
	"fmt"
	"slices"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

// founding returns the writes that make an organisation. Its shape is fixed and its rights are random.
func (g *generator) founding() (writes []*addition) {
	dn := func(short string) string { return short + "," + suffix }
	add := func(w *addition) *addition {
		writes = append(writes, w)
		return w
	}
	for _, domain := range []string{"dc=emea", "dc=apac", "dc=spare"} {
		add(newEntry(dn(domain), "domain"))
	}
	const sales, north, legal, lab = "ou=sales,dc=emea", "ou=north,ou=sales,dc=emea", "ou=legal,dc=emea", "ou=lab,dc=apac"
	for _, ou := range []string{sales, north, "ou=south," + sales, legal, lab} {
		add(newEntry(dn(ou), "organizationalUnit"))
	}
	var accounts []string
	account := func(parent string) *addition {
		name := names[len(accounts)]
		uidNumber := fmt.Sprint(minPosixID + len(accounts))
		rdn := pick(g, []string{"uid=" + name, "uid=" + name, "uid=" + name, "uid=" + name, "uidNumber=" + uidNumber, "description=" + name})
		accounts = append(accounts, dn(rdn+","+parent))
		return add(newAccount(dn(rdn+","+parent), name, uidNumber, fmt.Sprint(minPosixID)))
	}
	for _, parent := range []string{sales, sales, north, north, legal, lab, "dc=emea", "ou=staff,dc=" + syncedDomain} {
		account(parent)
	}
	administrator := func(parent string, level int, privileges ...string) *addition {
		return account(parent).with("ambitLevel", fmt.Sprint(level)).with("ambitPrivilege", privileges...)
	}
	someOf := func(privileges []string) []string {
		return append(g.some(privileges[1:], pick(g, []int{35, 60, 90})), privileges[0])
	}
	administrator("dc=master", 40, allPrivileges...)
	administrator("dc=master", 30, someOf(allPrivileges)...)
	administrator("dc=emea", 30, someOf(localPrivileges)...).with("ambitDomainScope", dn("dc=apac"), dn("dc=spare"), dn("dc="+syncedDomain))
	administrator(sales, 20, localPrivileges...)
	administrator(sales, 20, "move-user", "create-user", "set-password", "unlock-user")
	for _, parent := range []string{"dc=emea", sales, north, legal, "ou=staff,dc=" + syncedDomain} {
		administrator(parent, pick(g, []int{10, 20, 20}), someOf(localPrivileges)...)
	}

	add(newEntry(dn("cn=team,"+sales), "groupOfNames")).with("member", accounts[0], accounts[4])
	add(newEntry(dn("cn=nested,"+north), "groupOfUniqueNames")).with("uniqueMember", accounts[2])
	add(newEntry(dn("cn=root,dc=master"), "groupOfNames")).with("member", dn("cn=nested,"+north), accounts[5]).with("ambitProtected", "TRUE")
	for i, parent := range []string{"dc=emea", sales, lab, "dc=" + syncedDomain} {
		group := add(newEntry(dn(fmt.Sprintf("cn=posix%d,%s", i, parent)), "posixGroup"))
		group.with("gidNumber", fmt.Sprint(minPosixID+1+i)).with("memberUid", append(g.some(textNames, 60), names[g.IntN(8)])...)
		group.with("ambitProtected", g.some([]string{"TRUE"}, 30)...)
	}
	for i, parent := range []string{"dc=master", "dc=master", "dc=emea", sales, lab, "dc=master", "dc=" + syncedDomain} {
		add(newToken(fmt.Sprint("S", i), dn(parent)))
	}
	add(newEntry(dn("cn=printer,"+sales), "device"))
	return writes
}

func (u *fakeUpstream) found() {
	u.mu.Lock()
	defer u.mu.Unlock()
	first := u.add("uid", "far1", nil)
	staff, away := u.add("ou", "staff", nil), u.add("ou", "away", nil)
	u.add("cn", "crew", staff, first, u.add("uid", "far2", staff), u.add("uid", "far3", away))
}

// equipment assigns tokens from near and far, and gives synced accounts what a sync must respect: tokens and rights.
func (g *generator) equipment() (writes []write) {
	modify := func(e *entry, changes ...directory.Change) {
		writes = append(writes, modification{DN: e.dn, Changes: changes})
	}
	synced := g.s.filter(func(e *entry) bool { return e.Kind == place.Account && e.flag("ambitSynced") })
	inOUs := g.s.filter(func(e *entry) bool { return e.Kind == place.Account && len(e.above) > 2 })
	var holders []*entry
	for _, token := range g.s.filter(func(e *entry) bool { return e.Kind == place.Authenticator }) {
		holder := pick(g, inOUs)
		if token.value("ambitSerial") >= "S5" {
			holder = pick(g, synced)
		}
		modify(token, replace("ambitAssignedTo", holder.dn))
		holders = append(holders, holder)
	}
	modify(pick(g, g.s.filter(func(e *entry) bool {
		return e.Kind == place.Account && len(e.above) > 2 && !e.flag("ambitSynced") && !slices.Contains(holders, e)
	})), replace("ambitServiceUser", "TRUE"))
	modify(pick(g, synced), replace("ambitLevel", "10"), replace("ambitPrivilege", append(g.some(localPrivileges[1:], 60), "view-user")...))
	return writes
}
