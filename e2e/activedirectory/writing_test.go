package activedirectory

import (
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory/ad"
)

func TestAddingAsToolsDo(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	c := s.as(t, admin)
	const nina, team = "CN=Nina Novak," + staff, "CN=Team," + groups

	// The account comes first, disabled and with no password or surname.
	must(t, c.add(nina, "objectClass: top", "objectClass: person", "objectClass: organizationalPerson", "objectClass: user",
		"cn: Nina Novak", "name: Nina Novak", "distinguishedName: "+nina, "instanceType: 4", "objectCategory: CN=Person"+categoryTail,
		"sAMAccountName: nina", "userPrincipalName: nina@corp.example.com", "userAccountControl: 546"))
	must(t, c.replace(nina, "unicodePwd", ad.EncodePassword(password)))
	wantCode(t, s.dial(t).Bind(`CORP\nina`, password), 49, "data 533,")
	must(t, c.replace(nina, "userAccountControl", "512"))
	s.as(t, `CORP\nina`)
	c.finds("(&(uid=nina)(objectClass=user)(instanceType=4))", c.read(nina).DN)

	details := []string{
		"givenName: Otto", "sn: Olsen", "initials: O", "middleName: P", "displayName: Otto Olsen", "mail: otto@example.com",
		"c: NO", "co: Norway", "countryCode: 578", "codePage: 0", "l: Oslo", "st: Oslo", "postalCode: 0150", "company: Example",
		"department: Sales", "division: North", "title: Clerk", "employeeID: 17", "manager: " + alice, "telephoneNumber: +47 1",
		"mobile: +47 2", "ipPhone: 3", "proxyAddresses: SMTP:otto@example.com", "proxyAddresses: smtp:o@example.com",
		"wWWHomePage: https://example.com/", "thumbnailPhoto: \xff\xd8\x00", "physicalDeliveryOfficeName: 12", "homeDrive: H:",
		`homeDirectory: \\files\otto`, `profilePath: \\files\profiles\otto`, "scriptPath: logon.cmd", "info: new", "accountExpires: 0",
	}
	must(t, c.add("CN=Otto,"+staff, append(details, "objectClass: user", "sAMAccountName: otto", "userAccountControl: 66048",
		"unicodePwd: "+ad.EncodePassword(password), "streetAddress: Storgata 1")...))
	s.as(t, "otto@corp.example.com")
	for _, a := range attributes(append(details, "userAccountControl: 66048", "street: Storgata 1")) {
		same(t, a.Name, c.values("CN=Otto,"+staff, a.Name), a.Values...)
	}

	must(t, c.add(team, "objectClass: top", "objectClass: group", "cn: Team", "name: Team", "instanceType: 4",
		"sAMAccountName: team-old", "groupType: -2147483640", "managedBy: "+alice, "member: "+nina))
	c.finds("(&(sAMAccountName=team-old)(groupType"+bitAnd+"=8)(member="+nina+"))", c.read(team).DN)
	must(t, c.add("CN=Users,"+corp, "objectClass: container", "instanceType: 4"))
	must(t, c.add("OU=Branch,"+corp, "objectClass: organizationalUnit", "instanceType: 4", "name: Branch"))

	wantCode(t, c.add("CN=Twin,"+staff, "objectClass: user", "sAMAccountName: ALICE"), 19)
	wantCode(t, c.replace(nina, "objectGUID", "0123456789abcdef"), 19)
	wantCode(t, c.replace(nina, "objectSid", c.value(alice, "objectSid")), 19)
}

func (c client) changePassword(dn, old, fresh string) error {
	return c.Modify(&ldap.ModifyRequest{DN: dn, Changes: []ldap.Change{
		change(ldap.DeleteAttribute, "unicodePwd", ad.EncodePassword(old)), change(ldap.AddAttribute, "unicodePwd", ad.EncodePassword(fresh)),
	}})
}

func TestUnicodePwd(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	own, first := s.as(t, alice), s.as(t, admin)
	const fresh = "Pässwörd-🔑"

	wantCode(t, own.changePassword(alice, "not the old", fresh), 19, "00000056: ")
	wantCode(t, own.changePassword(alice, password, "short"), 19, "0000052D: ")
	must(t, own.changePassword(alice, password, fresh))
	wantCode(t, own.changePassword(alice, fresh, password), 19, "0000052D: ")
	must(t, s.dial(t).Bind(alice, fresh))
	wantCode(t, s.dial(t).Bind(alice, password), 49)
	wantCode(t, first.changePassword(locked, password, fresh), 19, "00000775: ")

	wantCode(t, s.as(t, lookup).replace(bob, "unicodePwd", ad.EncodePassword(fresh)), 50)
	wantCode(t, first.replace(bob, "unicodePwd", ad.EncodePassword("weak")), 19, "0000052D: ")
	quoted := ad.EncodePassword(fresh)
	for _, value := range []string{`"` + password + `"`, quoted[2 : len(quoted)-2]} {
		wantCode(t, first.replace(bob, "unicodePwd", value), 53)
	}
	must(t, first.replace(bob, "unicodePwd", quoted))
	must(t, first.replace(bob, "pwdLastSet", "0"))
	wantCode(t, s.dial(t).Bind(bob, fresh), 49, "data 773,")
	must(t, first.replace(bob, "pwdLastSet", "-1"))
	must(t, s.dial(t).Bind(bob, fresh))

	must(t, first.replace(locked, "lockoutTime", "0"))
	s.as(t, locked)
}

func TestWriteControls(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, tc := range []struct {
		name  string
		check func(*testing.T, client)
	}{{"permissive modify", permissiveModify}, {"assertion", assertion}, {"pre- and post-read", readBack}, {"tree delete", deleteTree}} {
		t.Run(tc.name, func(t *testing.T) { tc.check(t, s.as(t, admin)) })
	}
}

func permissiveModify(t *testing.T, c client) {
	for _, tc := range []struct {
		change ldap.Change
		strict uint16
	}{
		{change(ldap.AddAttribute, "member", alice, bob), 20}, {change(ldap.DeleteAttribute, "member", zoe, lookup), 16},
		{change(ldap.AddAttribute, "cn", "BACKEND"), 20}, {change(ldap.DeleteAttribute, "description"), 16},
		{change(ldap.DeleteAttribute, "description", "absent"), 16},
	} {
		wantCode(t, c.Modify(modification(backend, tc.change)), tc.strict)
		wantCode(t, c.Modify(modification(backend, tc.change, permissive)), 0)
	}
	sameSet(t, "members", c.values(backend, "member"), alice, bob, jsmith)
	same(t, "cn", c.values(backend, "cn"), "backend")

	// The control must not excuse a wrong old password.
	wantCode(t, c.Modify(&ldap.ModifyRequest{DN: alice, Controls: []ldap.Control{permissive}, Changes: []ldap.Change{
		change(ldap.DeleteAttribute, "userPassword", "not the old"), change(ldap.AddAttribute, "userPassword", "a new password"),
	}}), 16)
}

func assertion(t *testing.T, c client) {
	const dn, renamed = "ou=Asserted," + corp, "ou=Renamed," + corp
	steps := []func([]ldap.Control) error{
		func(with []ldap.Control) error {
			return c.Add(&ldap.AddRequest{DN: dn, Controls: with, Attributes: []ldap.Attribute{{Type: "objectClass", Vals: []string{"organizationalUnit"}}}})
		},
		func(with []ldap.Control) error {
			return c.Modify(modification(dn, change(ldap.AddAttribute, "description", "once"), with...))
		},
		func(controls []ldap.Control) error {
			_, err := c.Search(with(query(dn, ldap.ScopeSingleLevel, anything), controls...))
			return err
		},
		func(with []ldap.Control) error {
			return c.ModifyDN(ldap.NewModifyDNWithControlsRequest(dn, "ou=Renamed", false, "", with))
		},
		func(with []ldap.Control) error { return c.Del(ldap.NewDelRequest(renamed, with)) },
	}
	// A step that took effect under the false assertion would fail under the true one.
	for _, step := range steps {
		wantCode(t, step([]ldap.Control{asserting(t, "(ou=Other)")}), 122)
		wantCode(t, step([]ldap.Control{asserting(t, "(noSuchAttr=x)")}), 122)
		wantCode(t, step([]ldap.Control{asserting(t, "(ou=Asserted)")}), 0)
	}
	_, err := c.Search(with(query("", ldap.ScopeBaseObject, anything), asserting(t, "(vendorName=Other)")))
	wantCode(t, err, 122)
}

func readBack(t *testing.T, c client) {
	both := []ldap.Control{reading(oidPreRead, "sn", "userPassword"), reading(oidPostRead, "sn", "unicodePwd")}
	result, err := c.ModifyWithResult(modification(alice, change(ldap.ReplaceAttribute, "sn", "Bowman"), both...))
	must(t, err)
	same(t, "before", leaves(t, result.Controls, oidPreRead), alice, "sn", "Archer")
	same(t, "after", leaves(t, result.Controls, oidPostRead), alice, "sn", "Bowman")

	result, err = c.ModifyWithResult(modification(allStaff, change(ldap.ReplaceAttribute, "member", bob), reading(oidPreRead, "member"), reading(oidPostRead, "member")))
	must(t, err)
	same(t, "members before", leaves(t, result.Controls, oidPreRead), allStaff, "member", engineering)
	same(t, "members after", leaves(t, result.Controls, oidPostRead), allStaff, "member", bob)
}

func deleteTree(t *testing.T, c client) {
	must(t, c.add("ou=Inner,"+staff, "objectClass: organizationalUnit"))
	must(t, c.add("cn=deep,ou=Inner,"+staff, "objectClass: group"))
	wantCode(t, c.Del(ldap.NewDelRequest(staff, nil)), 66)
	must(t, c.Del(ldap.NewDelRequest(staff, []ldap.Control{treeDelete})))
	c.finds(anything, append([]string{corp, groups, lookup}, allGroups...)...)
	same(t, "members", c.values(engineering, "member"), backend)
	wantCode(t, c.Del(ldap.NewDelRequest(suffix, []ldap.Control{treeDelete})), 53)
}
