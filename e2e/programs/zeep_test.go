package programs

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// TestZeep drives SOAP from its WSDL: first with the manual's example, then every operation over TLS.
func TestZeep(t *testing.T) {
	rig.RequireSuccess(t, "python3-zeep", exec.Command(debianPython, "-c", "import zeep"))
	t.Parallel()
	s := newSite(t)
	grant := ldap.NewModifyRequest(dana, nil)
	grant.Add("ambitPrivilege", []string{"admin-logon"})
	must(t, s.admin.Modify(grant))

	_, example, _ := strings.Cut(s.read("../../docs/soap.md"), "```python\n")
	example, _, _ = strings.Cut(example, "```")
	example = strings.NewReplacer("127.0.0.1:8389", s.HTTP, "ambit-demo-password", userPassword).Replace(example)
	python := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), debianPython, args...)
		cmd.Env = append(cmd.Environ(), "no_proxy=*", "REQUESTS_CA_BUNDLE="+s.certificate)
		return s.run(cmd)
	}
	if out := python("-c", example); !strings.Contains(out, "STAT_SUCCESS") || !strings.Contains(out, "'USERFLD_MOBILE': '555 0100'") {
		t.Errorf("the manual's example printed:\n%s", out)
	}

	python("testdata/zeep_checks.py", "https://"+s.HTTP+"/soap?wsdl", adminPassword)
	const zoe = "uid=zoe,ou=south,ou=R&D,dc=amer," + rig.Suffix
	s.bind(zoe, "a second password755224")
	if got := s.value(zoe, "description"); got != `<b>Zoë</b> & "co"` {
		t.Errorf("over LDAP the description is %q", got)
	}
}
