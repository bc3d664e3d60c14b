package programs

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

const (
	adminPassword = "first-administrator-secret"
	userPassword  = "everyone-else-secret"

	emea      = "dc=emea," + rig.Suffix
	dana      = "uid=dana," + emea
	omar      = "uid=omar,ou=sales," + emea
	salesTeam = "cn=sales-team,ou=sales," + emea
	staff     = "cn=staff," + emea
)

// ambit is the path of the command under test.
var ambit string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "ambit-programs-")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)
	if ambit, err = rig.Build(context.Background(), dir, rig.TestBuildFlags()...); err != nil {
		log.Panic(err)
	}
	m.Run()
}

// site is a server with the organisation and the manual's lookup user.
type site struct {
	*rig.Ambit
	t           *testing.T
	dir         string // for the programs' files
	certificate string
	key         string // the lookup user's
	admin       *ldap.Conn
}

func newSite(t *testing.T) *site {
	t.Helper()
	rig.Require(t, "ldapmodify")
	// Not t.TempDir: its path may be too long for a socket, and httpd's user cannot enter it.
	dir, err := os.MkdirTemp("", "ambit-site-")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Chmod(dir, 0o755))

	s := &site{t: t, dir: dir}
	s.serve()
	s.run(exec.Command("ldapadd", "-x", "-H", "ldap://"+s.LDAP, "-D", "admin", "-w", adminPassword, "-f", "testdata/organisation.ldif"))
	s.addLookupUser()
	s.admin = s.bind(rig.FirstAdministrator, adminPassword)
	return s
}

func (s *site) bind(name, password string) *ldap.Conn {
	conn, err := ldap.DialURL("ldap://" + s.LDAP)
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	must(s.t, conn.Bind(name, password))
	return conn
}

func (s *site) serve() {
	data := filepath.Join(s.dir, "data")
	config := s.write("ambit.yaml", "passwords: {hashing: {memory: 64KiB, passes: 1}}", 0o600)
	must(s.t, rig.InitAmbit(s.t.Context(), ambit, data, adminPassword, "--config", config))
	var err error
	s.Ambit, err = rig.StartAmbit(s.t.Context(), ambit, "--data", data, "--config", config)
	must(s.t, err)
	s.t.Cleanup(func() { must(s.t, s.Stop()) })
	s.certificate = s.write("ambit.pem", s.read(filepath.Join(data, "tls", "cert.pem")), 0o644)
}

// reload replaces the server's configuration.
func (s *site) reload(config string) {
	s.write("ambit.yaml", config, 0o600)
	must(s.t, syscall.Kill(s.Pid(), syscall.SIGHUP))
	must(s.t, s.Await(s.t.Context(), func() bool { return strings.Contains(s.Log(), "reloaded") }))
}

func (s *site) addLookupUser() {
	s.write("admin.secret", adminPassword, 0o600)
	shell := exec.Command("sh", "-ec", s.settings("sh"))
	shell.Dir = s.dir
	out := s.run(shell)
	_, key, found := strings.Cut(out, "New password: ")
	if !found {
		s.t.Fatalf("no key in:\n%s", out)
	}
	s.key = key
}

// settings returns the manual's one code block in a language, made to fit this site.
func (s *site) settings(language string) string {
	s.t.Helper()
	parts := strings.Split(s.read("../../docs/applications.md"), "```"+language+"\n")
	if len(parts) != 2 {
		s.t.Fatalf("the manual has %d blocks of %s, want 1", len(parts)-1, language)
	}
	block, _, _ := strings.Cut(parts[1], "```")
	return strings.NewReplacer("ldap.example.com:3636", s.LDAPS, "/etc/ssl/ambit.pem", s.certificate, "LOOKUP_KEY", s.key).Replace(block)
}

// daemon starts a server for the rest of the test, and shows its log if the test fails.
func (s *site) daemon(cmd *exec.Cmd, network, address string) {
	s.t.Helper()
	p, err := rig.StartDaemon(s.t.Context(), cmd, network, address)
	must(s.t, err)
	s.t.Cleanup(func() {
		p.Kill()
		if s.t.Failed() {
			s.t.Log(p.Log())
		}
	})
}

// run returns what a command prints, which must succeed.
func (s *site) run(cmd *exec.Cmd) string {
	s.t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s%s", cmd.Path, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// value reads an attribute as the first administrator.
func (s *site) value(dn, name string) string {
	s.t.Helper()
	result, err := s.admin.Search(&ldap.SearchRequest{BaseDN: dn, Filter: "(objectClass=*)", Attributes: []string{name}})
	must(s.t, err)
	return result.Entries[0].GetAttributeValue(name)
}

// sid reads an entry's objectSid in its text form, S-1-5-21-...
func (s *site) sid(dn string) string {
	raw := []byte(s.value(dn, "objectSid"))
	text := fmt.Sprintf("S-%d-%d", raw[0], raw[7])
	for part := range slices.Chunk(raw[8:], 4) {
		text += fmt.Sprintf("-%d", binary.LittleEndian.Uint32(part))
	}
	return text
}

func (s *site) read(path string) string {
	s.t.Helper()
	text, err := os.ReadFile(path)
	must(s.t, err)
	return string(text)
}

func (s *site) write(name, text string, mode os.FileMode) (path string) {
	s.t.Helper()
	path = filepath.Join(s.dir, name)
	must(s.t, os.WriteFile(path, []byte(text), mode))
	must(s.t, os.Chmod(path, mode)) // whatever the umask
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
