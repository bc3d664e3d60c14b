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

func (s *site) add(dn, name string, values ...string) {
	s.t.Helper()
	change := ldap.NewModifyRequest(dn, nil)
	change.Add(name, values)
	must(s.t, s.admin.Modify(change))
}

// promoteDana gives her what a tool needs that manages users and groups.
func (s *site) promoteDana() {
	s.add(dana, "ambitPrivilege", "create-user", "delete-user", "enable-user", "create-group", "delete-group")
}

func TestSambaTool(t *testing.T) {
	rig.Require(t, "samba-tool")
	t.Parallel()
	s := newSite(t)
	s.promoteDana()
	s.add(emea, "associatedDomain", "example.com")
	tool := func(command string, want ...string) {
		t.Helper()
		line := strings.Replace(strings.TrimSpace(s.settings("samba-tool")), "user list", command, 1) + " -s /dev/null --password=" + userPassword
		line = strings.Replace(line, "127.0.0.1", "localhost", 1) // it checks names only
		got := strings.Split(s.run(exec.CommandContext(t.Context(), "sh", "-c", line)), "\n")
		slices.Sort(got)
		if want != nil && !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", command, got, want)
		}
	}
	tool("user add zoe first-secret --given-name=Zoë --surname=Müller --mail-address=zoë@example.com --unix-home=/home/zoë --uid-number=7010")
	s.bind("zoe@example.com", "first-secret")
	tool("user setpassword zoe --newpassword=second-secret")
	s.bind("zoe@example.com", "second-secret")
	tool("user disable ivan")
	tool("user list --hide-disabled --hide-expired", "dana", "omar", "zoe")
	tool("group add auditors --group-type=Distribution")
	tool("group addmembers auditors zoe," + s.sid(omar))
	tool("group listmembers auditors", "omar", "zoe")
	tool("user getgroups zoe", "Domain Users", "auditors")
	tool("group listmembers 'Domain Users'", "dana", "ivan", "lena", "omar", "zoe")
	tool("group removemembers auditors omar")
	tool("user delete zoe")
	tool("group listmembers auditors", "")
	tool("group delete auditors")
	tool("group list", "contractors", "sales-team", "staff")
}

func TestActiveDirectory2(t *testing.T) {
	cache, err := os.UserCacheDir()
	must(t, err)
	node := func(script string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "node", "-e", script)
		cmd.Env = append(cmd.Environ(), "NODE_PATH="+filepath.Join(cache, "ambit", "node", "node_modules"))
		return cmd
	}
	rig.RequireSuccess(t, "activedirectory2, which .ci/run modules installs,", node("require('activedirectory2')"))
	t.Parallel()
	s := newSite(t)
	if got := s.run(node(s.settings("js") + s.read("testdata/activedirectory2.js"))); got != "all checks passed" {
		t.Error(got)
	}
}

// TestLDAPAccountManager fills in its pages as a browser would. It runs where its own folders are temporary ones.
func TestLDAPAccountManager(t *testing.T) {
	const state, pages = "/var/lib/ldap-account-manager", "/usr/share/ldap-account-manager"
	rig.Require(t, "php")
	rig.RequireSuccess(t, "ldap-account-manager", exec.Command("ls", state+"/config"))
	rig.RequireSuccess(t, "a private mount namespace", exec.Command("unshare", "--map-root-user", "--mount", "true"))
	t.Parallel()
	s := newSite(t)
	s.promoteDana()
	s.run(exec.Command("sh", "-ec", `mkdir -p "$1/sess" "$1/tmp/internal"; cp -rL "$2/config" "$1"`, "-", filepath.Join(s.dir, "lam"), state))
	s.write("lam/config/config.cfg", "default: lam\nlogLevel: 4\nlogDestination: NONE\nconfigDatabaseType: files\n", 0o600)
	s.write("lam/config/lam.conf", s.read(state+"/config/windows_samba4.sample.conf")+"\n"+s.settings("lam"), 0o600)
	address, err := rig.FreeAddress()
	must(t, err)
	php := exec.Command("unshare", "--map-root-user", "--mount", "sh", "-ec", `mount --bind "$1" "$2"; exec php -S "$3" -t "$4"`,
		"-", filepath.Join(s.dir, "lam"), state, address, pages)
	php.Env = append(php.Environ(), "LDAPTLS_CACERT="+s.certificate)
	s.daemon(php, "tcp", address)
	s.run(exec.CommandContext(t.Context(), debianPython, "testdata/lam_checks.py", "http://"+address, userPassword))

	const zoe = "cn=Zoë Müller," + emea
	for _, want := range [][3]string{
		{zoe, "sAMAccountName", "zoe"}, {zoe, "streetAddress", "2 High St"},
		{"cn=Lena Berg," + emea, "description", "edited"}, {"cn=auditors," + emea, "description", "edited"},
	} {
		if got := s.value(want[0], want[1]); got != want[2] {
			t.Errorf("%s of %s is %q, want %q", want[1], want[0], got, want[2])
		}
	}
}

func TestDovecotOutlivesItsSessions(t *testing.T) {
	rig.Require(t, "dovecot")
	rig.RequireSuccess(t, "root, which Dovecot needs,", exec.Command("sh", "-c", `test "$(id -u)" = 0`))
	const length = 400 * time.Millisecond
	for _, by := range []string{"key", "password"} {
		t.Run(by, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.reload(fmt.Sprintf("sessions: {interactive: {max_length: %v}, service: {max_length: %[1]v}}", length))
			settings := s.settings("dovecot")
			if by == "password" {
				settings += "dn = " + dana + "\ndnpass = " + userPassword + "\n"
			}
			config := s.write("dovecot.conf", fmt.Sprintf(dovecotConfig, s.dir, s.write("ldap.conf", settings, 0o644)), 0o644)
			program, _ := rig.Program("dovecot")
			s.daemon(exec.Command(program, "-F", "-c", config), "unix", filepath.Join(s.dir, "run", "auth-userdb"))
			doveadm := func(args ...string) *exec.Cmd {
				return exec.CommandContext(t.Context(), "doveadm", append([]string{"-c", config}, args...)...)
			}
			// The rounds go on until several sessions have had their time, however long one takes.
			for rounds, start := 0, time.Now(); rounds < 4 || time.Since(start) < 5*length; rounds++ {
				if home := s.run(doveadm("user", "-f", "home", "omar")); home != "/var/vmail/omar" {
					t.Fatalf("omar's home is %q", home)
				}
			}
			s.run(doveadm("auth", "test", "omar", userPassword))
			if out, _ := doveadm("auth", "test", "lena", userPassword).CombinedOutput(); !strings.Contains(string(out), "auth failed") {
				t.Errorf("a disabled account gets:\n%s", out)
			}
		})
	}
}

// dovecotConfig runs nothing but the service that checks passwords and looks up users.
const dovecotConfig = `base_dir = %[1]s/run
state_dir = %[1]s/state
log_path = /dev/stderr
protocols = none
listen = 127.0.0.1
ssl = no
auth_failure_delay = 0
passdb {
  driver = ldap
  args = %[2]s
}
userdb {
  driver = ldap
  args = %[2]s
}
`
