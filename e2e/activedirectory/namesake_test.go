package activedirectory

import (
	"os"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

// The manual's settings must not take a second group of the same cn for the first.
func TestApplicationsTakeNoNamesakeForAGroup(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../docs/applications.md")
	must(t, err)
	s := newSite(t)
	for _, group := range []struct{ dn, logonName string }{{"cn=backend," + staff, ""}, {"cn=unix," + staff, "other"}} {
		request := ldap.NewAddRequest(group.dn, nil)
		request.Attribute("objectClass", []string{"group"})
		request.Attribute("member", []string{bob})
		if group.logonName != "" {
			request.Attribute("sAMAccountName", []string{group.logonName})
		}
		must(t, s.as(t, admin).Add(request))
	}
	c := s.as(t, lookup)
	for _, app := range []struct {
		name, base, filter, attribute string
		want                          []string // the groups of bob, or all
	}{
		{"Authelia", corp, "(&(member={dn})(objectClass=group)(sAMAccountName=*))", "sAMAccountName", []string{"engineering", "other"}},
		{"Vault", corp, "(&(sAMAccountName=*)(member" + inChain + "={{.UserDN}}))", "sAMAccountName", []string{"engineering", "all-staff", "other"}},
		{"Jenkins", groups, "(member" + inChain + "={0})", "cn", []string{"engineering", "all-staff"}},
		{"Nextcloud", corp, "(&(objectClass=group)(sAMAccountName=*))", "sAMAccountName", []string{"backend", "engineering", "all-staff", "unix", "unique", "other"}},
	} {
		_, section, _ := strings.Cut(string(manual), "\n## "+app.name+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
		if !strings.Contains(section, app.filter) {
			t.Errorf("%s: the manual does not have the filter %s", app.name, app.filter)
		}
		filter := strings.NewReplacer("{dn}", bob, "{{.UserDN}}", bob, "{0}", bob).Replace(app.filter)
		var names []string
		for _, e := range c.search(query(app.base, ldap.ScopeWholeSubtree, filter, app.attribute)).Entries {
			names = append(names, e.GetAttributeValue(app.attribute))
		}
		sameSet(t, app.name, names, app.want...)
	}
	c.finds("(&(sAMAccountName=backend)(objectclass=group)(groupType=*))", backend) // as SSSD asks
}
