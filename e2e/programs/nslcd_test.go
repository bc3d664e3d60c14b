package programs

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// privateMounts runs in a mount namespace of its own. The paths of nslcd's
// configuration and socket are compiled in, and the machine's must stay untouched.
const privateMounts = `mount -n --bind "$0/run" /run
mount -n --bind "$0/nslcd.conf" /etc/nslcd.conf
exec "$@"`

// lookup is a query to getent, and the lines of its answer in any order.
type lookup struct {
	query string
	want  []string
}

func TestNslcdWithPOSIXAttributes(t *testing.T) {
	s := nslcdSite(t)
	// Pages of one entry make each listing follow cookies.
	s.startNslcd(s.settings("nslcd") + "pagesize 1\n")
	const (
		omarLine = "omar:*:7001:7100:Omar Haddad:/home/omar:/bin/sh"
		ivanLine = "ivan:*:7002:7200:Ivan Petrov:/home/ivan:"
	)
	s.wantLookups([]lookup{
		{"passwd omar", []string{omarLine}},
		{"passwd 7002", []string{ivanLine}},
		{"passwd", []string{ivanLine, omarLine}},
		{"passwd mei", nil},
		{"passwd dana", nil},
		{"group sales-team", []string{"sales-team:*:7100:omar"}},
		{"group 7200", []string{"contractors:*:7200:ivan"}},
		{"group staff", []string{"staff:*:7101:dana,omar"}},
		{"group absent", nil},
		{"initgroups omar", []string{"omar 7100 7101"}},
		{"initgroups ivan", []string{"ivan 7200"}},
	})
}

func TestNslcdWithSIDs(t *testing.T) {
	s := nslcdSite(t)
	domain := s.sid(emea)
	s.startNslcd(s.settings("nslcd") + strings.ReplaceAll(s.settings("nslcd-sid"), "DOMAIN_SID", domain))
	rid := func(dn string) string { return strings.TrimPrefix(s.sid(dn), domain+"-") }
	danaLine := "dana:*:" + rid(dana) + ":513:Dana Weiss:/home/dana:/bin/bash"
	s.wantLookups([]lookup{
		{"passwd dana", []string{danaLine}},
		{"passwd " + rid(dana), []string{danaLine}},
		{"passwd " + rid("uid=mei,dc=apac,"+rig.Suffix), nil},
		{"group " + rid(staff), []string{"staff:*:" + rid(staff) + ":dana,omar"}},
		{"initgroups omar", []string{"omar " + rid(salesTeam) + " " + rid(staff)}},
	})
}

func TestNslcdTakesNoNamesakeForAGroup(t *testing.T) {
	for _, more := range []string{"", "nslcd-sid"} {
		t.Run(more, func(t *testing.T) {
			s := nslcdSite(t)
			const namesake = "cn=contractors,ou=sales," + emea
			must(t, s.admin.Add(&ldap.AddRequest{DN: namesake, Attributes: []ldap.Attribute{
				{Type: "objectClass", Vals: []string{"posixGroup"}}, {Type: "gidNumber", Vals: []string{"7300"}}, {Type: "memberUid", Vals: []string{"omar"}},
			}}))
			config, first, second := s.settings("nslcd"), "7200", "7300"
			if more != "" {
				config += strings.ReplaceAll(s.settings(more), "DOMAIN_SID", s.sid(emea))
				first, second = strings.TrimPrefix(s.sid("cn=contractors,"+emea), s.sid(emea)+"-"), strings.TrimPrefix(s.sid(namesake), s.sid(emea)+"-")
			}
			s.startNslcd(config)
			s.wantLookups([]lookup{{"group contractors", []string{"contractors:*:" + first + ":ivan"}}, {"group " + second, nil}})
		})
	}
}

func TestNslcdOutlivesItsSessions(t *testing.T) {
	const length = 300 * time.Millisecond
	for _, by := range []string{"key", "password"} {
		t.Run(by, func(t *testing.T) {
			s := nslcdSite(t)
			s.reload(fmt.Sprintf("sessions: {interactive: {max_length: %v}, service: {max_length: %[1]v}}", length))
			config := s.settings("nslcd") + "threads 1\n"
			if by == "password" {
				config += "binddn " + rig.FirstAdministrator + "\nbindpw " + adminPassword + "\n"
			}
			s.startNslcd(config)
			for end := time.Now().Add(5 * length); time.Now().Before(end); {
				s.wantLookups([]lookup{{"passwd 7002", []string{"ivan:*:7002:7200:Ivan Petrov:/home/ivan:"}}})
			}
		})
	}
}

func nslcdSite(t *testing.T) *site {
	rig.Require(t, "nslcd")
	rig.RequireSuccess(t, "a private mount namespace", exec.Command("unshare", "--map-root-user", "--mount", "true"))
	t.Parallel()
	return newSite(t)
}

func (s *site) startNslcd(config string) {
	program, err := rig.Program("nslcd")
	must(s.t, err)
	s.write("nslcd.conf", config, 0o600)
	run := filepath.Join(s.dir, "run", "nslcd")
	must(s.t, os.MkdirAll(run, 0o700))
	s.daemon(s.private(program, "--debug"), "unix", filepath.Join(run, "socket"))
}

func (s *site) private(args ...string) *exec.Cmd {
	return exec.Command("unshare", append([]string{"--map-root-user", "--mount", "sh", "-ec", privateMounts, s.dir}, args...)...)
}

func (s *site) wantLookups(lookups []lookup) {
	s.t.Helper()
	const notFound = 2
	for _, l := range lookups {
		getent := s.private(append([]string{"getent", "--service", "ldap"}, strings.Fields(l.query)...)...)
		out, err := getent.CombinedOutput()
		if err != nil && getent.ProcessState.ExitCode() != notFound {
			s.t.Fatalf("getent %s: %v\n%s", l.query, err, out)
		}
		var got []string
		for line := range strings.Lines(string(out)) {
			got = append(got, tidy(line))
		}
		slices.Sort(got)
		if !slices.Equal(got, l.want) {
			s.t.Errorf("getent %s: got %q, want %q", l.query, got, l.want)
		}
	}
}

// tidy drops a line's padding and sorts a group's members, whose order is nslcd's own.
func tidy(line string) string {
	line = strings.Join(strings.Fields(line), " ")
	last := strings.LastIndex(line, ":") + 1
	return line[:last] + strings.Join(slices.Sorted(strings.SplitSeq(line[last:], ",")), ",")
}
