package programs

import (
	"slices"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

// TestSSSDRequests replays searches of SSSD 2.8, which discards an entry that does not list
// the class it asked for. SSSD itself is not run: installing it rewrites the machine's PAM and NSS files.
func TestSSSDRequests(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	service := s.bind("uid=lookup,"+emea, s.key)
	asSSSD := []string{"objectClass", "sAMAccountName", "objectGUID", "objectSID", "whenChanged", "uSNChanged"}
	user := func(name string) string {
		return "(&(sAMAccountName=" + name + ")(objectclass=user)(sAMAccountName=*)(objectSID=*))"
	}
	groupOf := func(dn string) string { return "(&(member=" + dn + ")(objectClass=group)(sAMAccountName=*))" }

	for _, c := range []struct {
		name, filter     string
		attributes, want []string
	}{
		{"inetOrgPerson", user("omar"), asSSSD, []string{"inetOrgPerson", "posixAccount", "user"}},
		{"stored as user", user("lena"), asSSSD, []string{"top", "person", "organizationalPerson", "user"}},
		{"groupOfNames", groupOf(omar), asSSSD, []string{"groupOfNames", "posixGroup", "group"}},
		{"stored as group", groupOf(salesTeam), asSSSD, []string{"top", "group", "posixGroup"}},
		{"container", "(ou=sales)", asSSSD, []string{"organizationalUnit"}},
		{"another client's list", user("omar"), []string{"objectClass", "uid"}, []string{"inetOrgPerson", "posixAccount"}},
		{"all attributes", user("omar"), []string{"*", "+"}, []string{"inetOrgPerson", "posixAccount"}},
	} {
		result, err := service.Search(&ldap.SearchRequest{BaseDN: emea, Scope: ldap.ScopeWholeSubtree, Filter: c.filter, Attributes: c.attributes})
		must(t, err)
		if len(result.Entries) != 1 {
			t.Errorf("%s: got %d entries, want 1", c.name, len(result.Entries))
		} else if got := result.Entries[0].GetAttributeValues("objectClass"); !slices.Equal(got, c.want) {
			t.Errorf("%s: got classes %q, want %q", c.name, got, c.want)
		}
	}
}
