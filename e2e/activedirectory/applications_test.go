package activedirectory

import (
	"encoding/binary"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	asn1 "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory/ad"
)

// TestApplications replays the requests of applications in their Active Directory mode.
func TestApplications(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, application := range []struct {
		name   string
		replay func(*testing.T, *site, client)
	}{
		{"browsers", browsers}, {"Grafana", grafana}, {"SSSD", sssd}, {"Authelia", authelia}, {"Vault", vault},
		{"GitLab", gitLab}, {"Nextcloud", nextcloud}, {"Jenkins", jenkins}, {"Keycloak", keycloak},
		{"Spring Security", springSecurity}, // last: it moves the clock far
	} {
		t.Run(application.name, func(t *testing.T) { application.replay(t, s, s.as(t, lookup)) })
	}
}

func wantAttributes(t *testing.T, e *ldap.Entry, names ...string) {
	t.Helper()
	if missing := except(names, attributeNames(e)...); len(missing) > 0 {
		t.Errorf("%q lacks %q", e.DN, missing)
	}
}

func browsers(t *testing.T, s *site, c client) {
	anonymous := s.dial(t)
	for _, list := range [][]string{{"+", "objectClass", "namingContexts"}, {"*"}} {
		wantAttributes(t, anonymous.read("", list...), "objectClass", "namingContexts", "subschemaSubentry", "supportedControl")
	}
	parts := []string{"objectClasses", "attributeTypes", "ldapSyntaxes", "matchingRules", "matchingRuleUse", "createTimestamp", "modifyTimestamp"}
	schema := anonymous.search(query(anonymous.value("", "subschemaSubentry"), ldap.ScopeBaseObject, "(objectClass=subschema)", parts...))
	sameSet(t, "the schema", attributeNames(schema.Entries[0]), parts...)
	same(t, "1.1", attributeNames(c.read(alice, "1.1")))

	var children []string
	for _, e := range c.search(with(query(corp, ldap.ScopeSingleLevel, anything, "hasSubordinates"), ldap.NewControlManageDsaIT(false))).Entries {
		children = append(children, e.DN+" "+e.GetAttributeValue("hasSubordinates"))
	}
	sameSet(t, "children", children, staff+" TRUE", groups+" TRUE", lookup+" FALSE")
	abandon(t, s)
}

// abandon uses a bare socket, since go-ldap sends no Abandon.
func abandon(t *testing.T, s *site) {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.url, "ldap://"))
	must(t, err)
	defer func() { _ = conn.Close() }()
	must(t, conn.SetDeadline(time.Now().Add(30*time.Second)))
	whoAmI := asn1.Encode(asn1.ClassApplication, asn1.TypeConstructed, ldap.ApplicationExtendedRequest, nil, "")
	whoAmI.AppendChild(asn1.NewString(asn1.ClassContext, asn1.TypePrimitive, 0, ldap.ControlTypeWhoAmI, ""))
	stop := asn1.NewInteger(asn1.ClassApplication, asn1.TypePrimitive, ldap.ApplicationAbandonRequest, 1, "")
	_, err = conn.Write(slices.Concat(sequence(integer(2), stop).Bytes(), sequence(integer(3), whoAmI).Bytes()))
	must(t, err)
	reply, err := asn1.ReadPacket(conn)
	must(t, err)
	if id, code := reply.Children[0].Value, reply.Children[1].Children[0].Value; id != int64(3) || code != int64(0) {
		t.Errorf("the first reply after an Abandon is result %v for message %v", code, id)
	}
}

func grafana(t *testing.T, s *site, _ client) {
	c := s.as(t, `CORP\alice`)
	c.finds("(sAMAccountName=alice)", alice)
	c.finds("(member"+inChain+"="+alice+")", allGroups...)
}

func keycloak(t *testing.T, s *site, c client) {
	c.finds("(&(cn=Alice Archer)(objectclass=person)(objectclass=organizationalPerson)(objectclass=user))", alice)
	c.finds("(objectGUID="+escaped(c.value(alice, "objectGUID"))+")", alice)
	all, err := c.SearchWithPaging(query(staff, ldap.ScopeSingleLevel, "(objectclass=user)"), 1000)
	must(t, err)
	sameSet(t, "pages of 1,000", dns(all), staffers...)

	s.wait(time.Minute)
	must(t, s.as(t, admin).replace(zoe, "unicodePwd", ad.EncodePassword("Set-by-Keycloak")))
	must(t, s.dial(t).Bind(zoe, "Set-by-Keycloak"))
	c.finds("(whenChanged>=20300102030500.0Z)", zoe)
}

func sids(c client, names ...string) (values []string) {
	for _, dn := range names {
		values = append(values, c.value(dn, "objectSid"))
	}
	return values
}

func sssd(t *testing.T, s *site, c client) {
	c.finds("(&(sAMAccountName=alice)(objectclass=user)(objectSID=*))", alice)
	c.finds("(&(sAMAccountName=unix)(objectclass=group)(groupType=*))", unix)
	sameSet(t, "tokenGroups", c.values(alice, "tokenGroups"), append(sids(c, allGroups...), sids(c, domainUsers)...)...)
	same(t, "primaryGroupID", c.values(alice, "primaryGroupID"), "513")

	writer, mark := s.as(t, admin), c.value("", "highestCommittedUSN")
	must(t, writer.replace(backend, "description", "changed"))
	c.finds(fmt.Sprintf("(&(uSNChanged>=%s)(!(uSNChanged=%[1]s)))", mark), backend)
	abandon(t, s)
}

func authelia(t *testing.T, _ *site, c client) {
	who, err := c.WhoAmI(nil)
	must(t, err)
	same(t, "WhoAmI", []string{who.AuthzID}, "dn:"+lookup)
	now := ad.FileTime(founded.Unix())
	c.finds(fmt.Sprintf("(&(sAMAccountType=805306368)(!(userAccountControl%s=2))(!(pwdLastSet=0))"+
		"(|(!(accountExpires=*))(accountExpires=0)(accountExpires>=%d)))", bitAnd, now), lookup, alice, bob, zoe, jsmith, locked)
	c.finds("(sAMAccountType=268435456)", allGroups...)
}

func sidText(sid string) string {
	printed := "S-1-5"
	for part := range slices.Chunk([]byte(sid[8:]), 4) {
		printed += fmt.Sprint("-", binary.LittleEndian.Uint32(part))
	}
	return printed
}

func vault(t *testing.T, _ *site, c client) {
	request := query(groups, ldap.ScopeWholeSubtree, "(|(memberUid=alice)(member="+alice+")(uniqueMember="+alice+"))", "cn")
	request.SizeLimit = math.MaxInt32
	sameSet(t, "groups", dns(c.search(request)), backend, unix, unique)
	same(t, "a SID as base", []string{c.read("<SID=" + sidText(c.value(backend, "objectSid")) + ">").DN}, backend)
}

func gitLab(t *testing.T, _ *site, c client) {
	const isDisabled = "(userAccountControl" + bitAnd + "=2)"
	same(t, "enabled", dns(c.search(query(alice, ldap.ScopeBaseObject, isDisabled))))
	same(t, "disabled", dns(c.search(query(disabled, ldap.ScopeBaseObject, isDisabled))), disabled)
}

func nextcloud(t *testing.T, s *site, c client) {
	c.finds("(&(|(objectclass=person))(|(samaccountname=alice)(mailprimaryaddress=alice)))", alice)
	paged, err := c.SearchWithPaging(query(staff, ldap.ScopeWholeSubtree, "(|(objectclass=user))", "dn"), 3)
	must(t, err)
	sameSet(t, "pages", dns(paged), staffers...)

	writer, id := s.as(t, admin), c.value(bob, "entryUUID")
	must(t, writer.ModifyDN(ldap.NewModifyDNRequest(bob, "cn=Rob", true, corp)))
	c.finds("(entryuuid="+id+")", "cn=Rob,"+corp)
	must(t, writer.ModifyDN(ldap.NewModifyDNRequest("cn=Rob,"+corp, "cn=Bob Baker", true, staff)))
}

func jenkins(_ *testing.T, _ *site, c client) {
	c.finds("(&(objectCategory=user)(sAMAccountName=bob))", bob)
	c.finds("(&(objectCategory=person)(userPrincipalName=robert@corp.example.com))", bob)
	c.finds("(objectCategory=group)", allGroups...)
	either := ""
	for _, sid := range c.values(bob, "tokenGroups") {
		either += "(objectSid=" + escaped(sid) + ")"
	}
	c.finds("(|"+either+")", engineering, allStaff, domainUsers)
}

func springSecurity(t *testing.T, s *site, _ client) {
	found := s.as(t, "alice@corp.example.com").search(
		query(corp, ldap.ScopeWholeSubtree, "(&(objectClass=user)(userPrincipalName=alice@corp.example.com))"))
	same(t, "the user", dns(found), alice)
	sameSet(t, "memberOf", found.Entries[0].GetAttributeValues("memberOf"), backend, unix, unique)
	for name, data := range map[string]string{"nobody": "52e", "disabled": "533", "expired": "701", "mustchange": "773", "locked": "775"} {
		wantCode(t, s.dial(t).Bind(name+"@corp.example.com", password), 49, "data "+data+",")
	}
	s.wait(maxAge)
	wantCode(t, s.dial(t).Bind("alice@corp.example.com", password), 49, "data 532,")
}

// domainUsers is every account's primary group.
const domainUsers = "cn=Domain Users,dc=corp,dc=example,dc=com"
