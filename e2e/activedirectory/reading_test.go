package activedirectory

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

const categoryTail = ",CN=Schema,CN=Configuration," + suffix

func TestReading(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	t.Run("attributes", func(t *testing.T) { readAttributes(t, s.as(t, lookup)) })
	t.Run("identifiers", func(t *testing.T) { readIdentifiers(t, s.as(t, lookup)) })
	t.Run("filters", func(t *testing.T) { readByFilter(s.as(t, lookup)) })
	t.Run("anr", func(t *testing.T) { readByAmbiguousName(s.as(t, lookup)) })
	t.Run("ranges", func(t *testing.T) { readRanges(t, s.as(t, lookup)) })
	t.Run("bind names", func(t *testing.T) { bindByName(t, s) })
}

func readAttributes(t *testing.T, c client) {
	for dn, lines := range map[string][]string{
		"": {
			"defaultNamingContext: " + suffix, "rootDomainNamingContext: " + suffix, "supportedCapabilities: 1.2.840.113556.1.4.800",
			"currentTime: 20300102030405.0Z", "isSynchronized: TRUE", "domainFunctionality: 4",
		},
		alice: {
			"sAMAccountName: alice", "sAMAccountType: 805306368", "userPrincipalName: alice@corp.example.com",
			"distinguishedName: " + alice, "name: Alice Archer", "objectCategory: CN=Person" + categoryTail,
			"userAccountControl: 512", "primaryGroupID: 513", "pwdLastSet: 135380270450000000", "lockoutTime: 0",
			"accountExpires: 9223372036854775807", "whenCreated: 20300102030405.0Z", "whenChanged: 20300102030405.0Z",
		},
		jsmith:     {"name: Smith, John", "distinguishedName: " + jsmith},
		bob:        {"userPrincipalName: robert@corp.example.com"},
		disabled:   {"userAccountControl: 514", "ambitDisabled: TRUE"},
		expired:    {"userAccountControl: 512", "accountExpires: 130000000000000000"},
		mustChange: {"userAccountControl: 512", "pwdLastSet: 0"},
		locked:     {"userAccountControl: 512", "lockoutTime: 135380270450000000"},
		backend:    {"sAMAccountName: backend", "sAMAccountType: 268435456", "groupType: -2147483646", "objectCategory: CN=Group" + categoryTail},
	} {
		for _, a := range attributes(lines) {
			same(t, dn+" "+a.Name, c.values(dn, a.Name), a.Values...)
		}
	}
	wantAttributes(t, c.read(alice, "*"), "cn", "memberOf", "sAMAccountName", "userPrincipalName", "distinguishedName", "objectGUID", "userAccountControl")
	same(t, "secrets", attributeNames(c.read(alice, "unicodePwd", "userPassword")))
}

func readIdentifiers(t *testing.T, c client) {
	guid, sid, id := c.value(alice, "objectGUID"), c.value(alice, "objectSid"), c.value(alice, "entryUUID")
	g := []byte(guid)
	same(t, "the GUID as text", []string{fmt.Sprintf("%x-%x-%x-%x-%x",
		[]byte{g[3], g[2], g[1], g[0]}, []byte{g[5], g[4]}, []byte{g[7], g[6]}, g[8:10], g[10:])}, id)
	if domain := sidText(c.value(corp, "objectSid")); len(sid) != 28 || !strings.HasPrefix(sidText(sid), domain+"-") {
		t.Errorf("the SID %s is not one of %s", sidText(sid), domain)
	}
	for _, item := range []string{"objectGUID=" + escaped(guid), "objectGUID=" + id, "objectSid=" + escaped(sid), "objectSid=" + sidText(sid)} {
		c.finds("("+item+")", alice)
	}
	for _, base := range []string{"GUID=" + id, "guid=" + hex.EncodeToString(g), "SID=" + sidText(sid), "SID=" + hex.EncodeToString([]byte(sid))} {
		same(t, base, []string{c.read("<" + base + ">").DN}, alice)
	}
	sameSet(t, "below a GUID", dns(c.search(query("<GUID="+c.value(staff, "entryUUID")+">", ldap.ScopeSingleLevel, anything))), staffers...)
	same(t, "a domain's SID", []string{c.read("<SID=" + sidText(c.value(corp, "objectSid")) + ">").DN}, suffix)
	for base, code := range map[string]uint16{
		"<GUID=00000000-0000-0000-0000-000000000000>": 32, "<SID=S-1-5-32-545>": 32, "<GUID=12>": 34, "<SID=S-1>": 34, "<WKGUID=1>": 34,
	} {
		_, err := c.Search(query(base, ldap.ScopeBaseObject, anything))
		wantCode(c.t, err, code)
	}
}

func readByFilter(c client) {
	accounts := append([]string{lookup}, staffers...)
	for filter, want := range map[string][]string{
		"(objectCategory=person)":                           accounts,
		"(objectCategory=USER)":                             accounts,
		"(objectCategory=CN=Person" + categoryTail + ")":    accounts,
		"(objectCategory=organizationalUnit)":               {staff, groups},
		"(objectClass=user)":                                accounts,
		"(objectClass=group)":                               allGroups,
		"(userAccountControl" + bitAnd + "=2)":              {disabled},
		"(userAccountControl" + bitAnd + "=18)":             nil,
		"(userAccountControl" + bitOr + "=18)":              {disabled},
		"(&(uid=*)(!(userAccountControl" + bitAnd + "=2)))": except(accounts, disabled),
		"(groupType" + bitAnd + "=2147483648)":              allGroups,
		"(memberOf=" + allStaff + ")":                       {engineering},
		"(memberOf" + inChain + "=" + allStaff + ")":        {alice, bob, zoe, jsmith, backend, engineering},
		"(member" + inChain + "=" + zoe + ")":               {backend, engineering, allStaff},
		`(member=CN=Smith\5c, John,` + staff + ")":          {backend},
		"(distinguishedName=" + alice + ")":                 {alice},
		"(name=alice archer)":                               {alice},
		"(name=Staff)":                                      {staff},
		"(sAMAccountName=ALI*)":                             {alice},
		"(userPrincipalName=bob@corp.example.com)":          nil,
		"(sn=MÜLLER)":                                       {zoe},
		"(sn=Muller)":                                       nil,
		"(memberOf=*backend*)":                              nil,
		"(memberOf=backend)":                                nil,
		"(noSuchAttr=x)":                                    nil,
		"(cn:1.2.3:=x)":                                     nil,
	} {
		c.finds(filter, want...)
	}
}

func readByAmbiguousName(c client) {
	for _, value := range []string{"ali", "ali*", "Al Arch", "Archer Al", "=alice", "alice@ex"} {
		c.finds("(anr="+value+")", alice)
	}
	c.finds("(anr=mül)", zoe)
	c.finds("(anr=back)", backend)
	c.finds("(|(anr=lice)(anr==ali))")
}

func readRanges(t *testing.T, c client) {
	members := c.values(backend, "member")
	for _, tc := range []struct {
		asked, label string
		want         []string
	}{
		{"0-1", "0-1", members[:2]}, {"1-1", "1-1", members[1:2]}, {"2-3", "2-*", members[2:]}, {"2-*", "2-*", members[2:]},
		{"0-2", "0-*", members}, {"0-*", "0-*", members},
	} {
		e := c.read(backend, "member;Range="+tc.asked)
		same(t, tc.asked, attributeNames(e), "member;range="+tc.label)
		same(t, tc.asked, e.GetAttributeValues("member;range="+tc.label), tc.want...)
	}
	for _, asked := range []string{"3-*", "2-1", "x-1", "-1-2"} {
		same(t, asked, attributeNames(c.read(backend, "member;range="+asked)))
	}
}

func bindByName(t *testing.T, s *site) {
	c := s.as(t, lookup)
	for dn, names := range map[string][]string{
		alice: {
			strings.ToUpper(alice), "alice@corp.example.com", "ALICE@CORP.EXAMPLE.COM", "alice@CORP", "alice@ntcorp",
			`CORP\alice`, `ntcorp\ALICE`, `CORP\alice `, " alice@corp.example.com", "alice",
			"corp.example.com/staff/Alice Archer", sidText(c.value(alice, "objectSid")), "{" + c.value(alice, "entryUUID") + "}",
		},
		bob:    {"robert@corp.example.com", "bob@corp.example.com"},
		zoe:    {"CN=ZOË MÜLLER," + staff},
		jsmith: {`cn=Smith\2C John,` + staff, "corp.example.com/Staff/Smith, John"},
	} {
		for _, name := range names {
			must(t, c.Bind(name, password))
			who, err := c.WhoAmI(nil)
			must(t, err)
			same(t, name, []string{who.AuthzID}, "dn:"+dn)
		}
	}
	for _, name := range []string{"cn=Smith, John," + staff, `OTHER\alice`, `\alice`, "alice@example.com", "Alice Archer", backend,
		"corp.example.com/Groups/backend", "corp.example.com/Staff/Alice Archer/x", "corp/", "S-1-5-32-544", "{1}",
	} {
		wantCode(t, c.Bind(name, password), 49, "data 52e,")
	}
	for name, data := range map[string]string{alice: "52e", disabled: "52e", expired: "52e", mustChange: "52e", locked: "775"} {
		wantCode(t, c.Bind(name, "wrong"), 49, "data "+data+",")
	}
}

func TestInChainOnACycle(t *testing.T) {
	t.Parallel()
	c := newSite(t).as(t, admin)
	must(t, c.Modify(modification(backend, change(ldap.AddAttribute, "member", allStaff))))
	c.finds("(memberOf"+inChain+"="+backend+")", alice, bob, zoe, jsmith, backend, engineering, allStaff)
	c.finds("(member"+inChain+"="+bob+")", backend, engineering, allStaff)
	sameSet(t, "tokenGroups", c.values(bob, "tokenGroups"), sids(c, backend, engineering, allStaff, domainUsers)...)

	must(t, c.replace(alice, "manager", bob))
	must(t, c.replace(bob, "manager", alice))
	c.finds("(manager"+inChain+"="+alice+")", alice, bob)
	c.finds("(manager" + inChain + "=" + zoe + ")")
}
