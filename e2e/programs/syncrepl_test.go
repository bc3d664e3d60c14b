package programs

import (
	"context"
	"fmt"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// replica is a slapd that follows the site as the lookup user.
type replica struct {
	*site
	slapd      *rig.Slapd
	attributes []string
}

func (s *site) newReplica(mode string) *replica {
	settings := strings.Replace(s.settings("slapd"), "refreshAndPersist", mode, 1)
	slapd, err := rig.NewSlapd(s.t.TempDir(), rig.SlapdOptions{
		Password: adminPassword, Global: "include /etc/ldap/schema/msuser.schema", Database: "dbnosync\n" + settings,
	})
	must(s.t, err)
	r := &replica{s, slapd, strings.Split(regexp.MustCompile(`attrs=(\S+)`).FindStringSubmatch(settings)[1]+",objectClass", ",")}
	must(s.t, slapd.Start(s.t.Context()))
	s.t.Cleanup(func() { slapd.Kill() })
	return r
}

func (r *replica) entriesOf(conn *ldap.Conn) map[string]bool {
	result, _ := conn.Search(&ldap.SearchRequest{BaseDN: rig.Suffix, Scope: ldap.ScopeWholeSubtree, Filter: "(objectClass=*)", Attributes: r.attributes})
	facts := map[string]bool{}
	for _, e := range result.Entries {
		for _, a := range e.Attributes {
			for _, value := range a.Values {
				facts[fmt.Sprintf("%s | %s: %s", e.DN, a.Name, value)] = true
			}
		}
	}
	return facts
}

// awaitSameEntries holds that the copy comes to equal what the lookup user finds.
func (r *replica) awaitSameEntries(after string) {
	r.t.Helper()
	conn, err := ldap.DialURL("ldap://" + r.slapd.LDAP)
	must(r.t, err)
	defer conn.Close()
	want, got := r.entriesOf(r.bind("lookup@emea", r.key)), map[string]bool{}
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	defer cancel()
	err = r.slapd.Await(ctx, func() bool {
		got = r.entriesOf(conn)
		return maps.Equal(got, want)
	})
	if err != nil || len(want) == 0 {
		only := func(these, others map[string]bool) []string {
			return slices.DeleteFunc(slices.Sorted(maps.Keys(these)), func(fact string) bool { return others[fact] })
		}
		r.t.Fatalf("after %s: %v\nonly in slapd: %q\nonly in Ambit: %q", after, err, only(got, want), only(want, got))
	}
}

func TestSlapdFollowsBySyncrepl(t *testing.T) {
	rig.Require(t, "slapd")
	for name, mode := range map[string]string{"persist": "refreshAndPersist", "poll": "refreshOnly interval=00:00:00:01"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			r := s.newReplica(mode)
			r.awaitSameEntries("the first refresh")

			const ivan, apac = "uid=ivan," + emea, "dc=apac," + rig.Suffix
			s.add(ivan, "manager", omar)
			s.add(staff, "member", ivan)
			must(t, s.admin.ModifyDN(ldap.NewModifyDNRequest("uid=mei,"+apac, "uid=mei", true, emea)))
			must(t, s.admin.ModifyDN(ldap.NewModifyDNRequest("ou=sales,"+emea, "ou=trade", true, "")))
			r.awaitSameEntries("changes, a renamed OU and an entry that comes into sight")

			must(t, s.admin.ModifyDN(ldap.NewModifyDNRequest("ou=trade,"+emea, "ou=trade", true, apac)))
			r.awaitSameEntries("an OU that leaves its sight")

			must(t, r.slapd.Stop())
			must(t, s.admin.Del(ldap.NewDelRequest(ivan, nil)))
			must(t, r.slapd.Start(t.Context()))
			r.awaitSameEntries("a deletion while it was down")

			revoke := ldap.NewModifyRequest("uid=lookup,"+emea, nil)
			revoke.Delete("ambitPrivilege", []string{"view-group"})
			must(t, s.admin.Modify(revoke))
			r.awaitSameEntries("a change of its rights")
		})
	}
}

func TestOpenLDAPToolsWithSyncAndNoOp(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	tool := func(name string, args ...string) string {
		out, _ := exec.CommandContext(t.Context(), name, append([]string{"-x", "-H", "ldap://" + s.LDAP, "-D", "admin", "-w", adminPassword}, args...)...).CombinedOutput()
		return string(out)
	}
	follow := func(cookie string) string {
		return tool("ldapsearch", "-b", emea, "-E", "sync=ro"+cookie, "(title=*)", "title")
	}
	cookie := regexp.MustCompile(`cookie: (\S+)`).FindStringSubmatch(follow(""))
	if out := tool("ldapdelete", "-e", "noop", omar); !strings.Contains(out, "16654") || s.value(omar, "uid") != "omar" || cookie == nil {
		t.Fatalf("cookie %q; ldapdelete printed:\n%s", cookie, out)
	}
	s.add(dana, "title", "Help desk")
	tool("ldapdelete", omar)
	if out := follow("/" + cookie[1]); !regexp.MustCompile(`(?s)dn: uid=omar.*deleted.*dn: uid=dana.*added.*title: Help desk.*refreshDeletes=1`).MatchString(out) {
		t.Errorf("ldapsearch printed:\n%s", out)
	}
}
