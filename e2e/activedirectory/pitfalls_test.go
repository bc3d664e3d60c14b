package activedirectory

import (
	"fmt"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

// pitfalls are requests that small LDAP servers have answered wrongly.
var pitfalls = map[string]func(*testing.T, *site, client){
	"base scope does not reach children": func(t *testing.T, _ *site, c client) {
		same(t, "entries", dns(c.search(query(staff, ldap.ScopeBaseObject, "(objectClass=person)"))))
	},
	"base scope applies the filter": func(t *testing.T, _ *site, c client) {
		same(t, "not a member", dns(c.search(query(alice, ldap.ScopeBaseObject, "(memberOf="+engineering+")"))))
		same(t, "a member", dns(c.search(query(bob, ldap.ScopeBaseObject, "(memberOf="+engineering+")"))), bob)
	},
	"an undefined branch spoils no other": func(_ *testing.T, _ *site, c client) {
		c.finds("(|(cn=*sha*)(entryUUID=*sha*))", disabled)
	},
	"entries without the attribute do not match": func(_ *testing.T, _ *site, c client) {
		c.finds("(mail=*@example.com)", alice, zoe)
	},
	"times compare as times": func(_ *testing.T, _ *site, c client) {
		c.finds("(modifyTimestamp>=1)")
		c.finds("(!(modifyTimestamp>=1))")
		c.finds("(&(uid=alice)(modifyTimestamp>=20300102040405+0100))", alice)
		c.finds("(&(uid=alice)(modifyTimestamp>=20300102020406-0100))")
	},
	"DNs compare normalised and keep their spelling": func(_ *testing.T, _ *site, c client) {
		c.finds("(memberof=CN=Backend, OU=groups, DC=Corp, DC=Example, DC=com)", alice, zoe, jsmith)
	},
	"the filter sees what is not requested": func(t *testing.T, _ *site, c client) {
		found := c.search(query(corp, ldap.ScopeWholeSubtree, "(mail=alice@example.com)", "sn"))
		same(t, "entries", dns(found), alice)
		same(t, "attributes", attributeNames(found.Entries[0]), "sn")
	},
	"meaningless names in the attribute list": func(t *testing.T, _ *site, c client) {
		names := []string{"dn", "", "MAIL", "mail", "samaccountname", "SAMACCOUNTNAME", "surname", "sn"}
		for len(names) < 35 {
			names = append(names, fmt.Sprint("unknown", len(names)))
		}
		sameSet(t, "attributes", attributeNames(c.read(alice, names...)), "mail", "sAMAccountName", "sn")
	},
	"every page has the control": func(t *testing.T, _ *site, c client) {
		paging := ldap.NewControlPaging(3)
		var pages []string
		for range 3 {
			page := c.search(with(query(staff, ldap.ScopeSingleLevel, anything), paging))
			paging.SetCookie(ldap.FindControl(page.Controls, ldap.ControlTypePaging).(*ldap.ControlPaging).Cookie)
			pages = append(pages, fmt.Sprint(len(page.Entries), len(paging.Cookie) > 0))
		}
		same(t, "sizes and cookies", pages, "3 true", "3 true", "2 false")
	},
	"size limit 0 sets none": func(t *testing.T, _ *site, c client) {
		request := query(staff, ldap.ScopeSingleLevel, anything)
		sameSet(t, "entries", dns(c.search(request)), staffers...)
		request.SizeLimit = 2
		_, err := c.Search(request)
		wantCode(t, err, 4)
	},
	"a returned DN binds": func(t *testing.T, s *site, c client) {
		found := dns(c.search(query(staff, ldap.ScopeSingleLevel, "(givenName=*)")))
		sameSet(t, "entries", found, alice, bob, zoe, jsmith)
		for _, dn := range found {
			s.as(t, dn)
		}
	},
	"compare member": func(t *testing.T, _ *site, c client) {
		for dn, want := range map[string]bool{alice: true, bob: false} {
			if got, err := c.Compare(backend, "member", dn); got != want || err != nil {
				t.Errorf("%s: got %v, %v", dn, got, err)
			}
		}
	},
	"abandon has no reply": func(t *testing.T, s *site, _ client) { abandon(t, s) },
	"a stand-in member makes an empty group": func(t *testing.T, s *site, _ client) {
		c := s.as(t, admin)
		for i, member := range []string{"", "cn=empty-membership-placeholder"} {
			dn := fmt.Sprintf("cn=empty%d,%s", i, groups)
			must(t, c.add(dn, "objectClass: groupOfNames", "member: "+member))
			same(t, "members", c.values(dn, "member"))
		}
	},
}

func TestPitfalls(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for name, check := range pitfalls {
		t.Run(name, func(t *testing.T) { check(t, s, s.as(t, lookup)) })
	}
}
