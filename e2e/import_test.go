package e2e

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

const slapdEntries = `dn: dc=example,dc=com
objectClass: dcObject
objectClass: organization
o: Example

dn: ou=people,dc=example,dc=com
objectClass: organizationalUnit

dn: cn=staff,dc=example,dc=com
objectClass: groupOfNames
member: uid=ann,ou=people,dc=example,dc=com
member: uid=gone,ou=people,dc=example,dc=com

dn: uid=ann,ou=people,dc=example,dc=com
objectClass: inetOrgPerson
objectClass: inetLocalMailRecipient
cn: Ann Müller
sn: Müller
mailHost: mail.example.com
userPassword: `

// TestMoveInFromSlapd takes a real dump, with a hash and a schema file of slapd's own.
func TestMoveInFromSlapd(t *testing.T) {
	const mailSchema = "/etc/ldap/schema/misc.schema"
	rig.Require(t, "slapd")
	program, err := rig.Program("slapd")
	must(t, err)
	output := func(cmd *exec.Cmd) string {
		t.Helper()
		var stderr strings.Builder
		cmd.Stderr = &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
		}
		return string(out)
	}
	dir := t.TempDir()
	slapd, err := rig.NewSlapd(dir, rig.SlapdOptions{Password: adminPassword, Global: "include " + mailSchema})
	must(t, err)
	hash := output(exec.CommandContext(t.Context(), program, "-T", "passwd", "-h", "{SSHA}", "-s", userPassword))
	must(t, slapd.Load(t.Context(), strings.NewReader(slapdEntries+hash)))
	dump := output(exec.CommandContext(t.Context(), program, "-T", "cat", "-f", filepath.Join(dir, "slapd.conf")))

	s := serve(t)
	offline := func(args ...string) string {
		t.Helper()
		must(t, s.Stop())
		return output(rig.AmbitCommand(t.Context(), binary, append(args, "--data", s.data, "--config", s.config)...))
	}
	if report := offline("import", "--into", emea, "--schema", mailSchema, writeFile(t, dump)); !strings.Contains(report, "member: uid=gone") {
		t.Errorf("the dangling member is not reported:\n%s", report)
	}
	s.start()
	const ann = "uid=ann,ou=people," + emea
	conn := s.bind("ann@emea", userPassword)
	wantValues(t, conn, ann, "cn", "Ann Müller")
	wantValues(t, conn, ann, "mailHost", "mail.example.com")
	wantValues(t, conn, ann, "memberOf", "cn=staff,"+emea)
	wantValues(t, conn, ann, "entryUUID", regexp.MustCompile(`(?s)dn: uid=ann.*?entryUUID: (\S+)`).FindStringSubmatch(dump)[1])
	if export := offline("export"); strings.Contains(export, "{SSHA}") || strings.Count(export, "userPassword: {ARGON2}") != 2 {
		t.Errorf("the bind did not upgrade the hash:\n%s", export)
	}
	s.verify()
}
