package programs

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// httpdConfig precedes the manual's settings. It turns the caches off, so that Ambit answers each request.
const httpdConfig = `ServerName localhost
Listen %s
DefaultRuntimeDir run
PidFile run/pid
ErrorLog run/log
DocumentRoot %q
FallbackResource /page
LDAPCacheEntries 0
LDAPOpCacheEntries 0
`

// moreRules are group rules that the manual does not show, by path.
var moreRules = map[string]string{
	"/direct": "AuthLDAPMaxSubGroupDepth 0\nRequire ldap-group " + staff,
	"/posix":  "AuthLDAPGroupAttribute memberUid\nAuthLDAPGroupAttributeIsDN off\nRequire ldap-group cn=contractors," + emea,
}

var httpdModules = []string{"mpm_event", "authn_core", "authz_core", "authz_user", "auth_basic", "dir", "ldap", "authnz_ldap"}

func TestHTTPD(t *testing.T) {
	rig.Require(t, "apache2")
	t.Parallel()
	s := newSite(t)
	address := s.startHTTPD()

	const allowed, refused = http.StatusOK, http.StatusUnauthorized
	for _, c := range []struct {
		name, path, user, password string
		want                       int
	}{
		{"login", "/page", "ivan", userPassword, allowed},
		{"login in other letter case", "/page", "OMAR", userPassword, allowed},
		{"login of an administrator", "/page", "dana", userPassword, allowed},
		{"wrong password", "/page", "ivan", "not-the-password", refused},
		{"empty password", "/page", "ivan", "", refused},
		{"unknown account", "/page", "nobody", userPassword, refused},
		{"wildcard for a name", "/page", "iva*", userPassword, refused},
		{"disabled account", "/page", "lena", userPassword, refused},
		{"account of another domain", "/page", "mei", userPassword, refused},
		{"direct member", "/direct", "dana", userPassword, allowed},
		{"nested member where only direct ones count", "/direct", "omar", userPassword, refused},
		{"nested member, found by httpd", "/staff", "omar", userPassword, allowed},
		{"no member, found by httpd", "/staff", "ivan", userPassword, refused},
		{"nested member, found by Ambit", "/handbook", "omar", userPassword, allowed},
		{"no member, found by Ambit", "/handbook", "ivan", userPassword, refused},
		{"member by memberUid", "/posix", "ivan", userPassword, allowed},
		{"no member by memberUid", "/posix", "omar", userPassword, refused},
	} {
		if got := status(t, address+c.path, c.user, c.password); got != c.want {
			t.Errorf("%s: got status %d, want %d", c.name, got, c.want)
		}
	}

	leave := ldap.NewModifyRequest(staff, nil)
	leave.Delete("member", []string{salesTeam})
	must(t, s.admin.Modify(leave))
	for _, path := range []string{"/staff", "/handbook"} {
		if got := status(t, address+path, "omar", userPassword); got != refused {
			t.Errorf("%s after his team left the group: got status %d, want %d", path, got, refused)
		}
	}
}

func (s *site) startHTTPD() (address string) {
	program, err := rig.Program("apache2")
	must(s.t, err)
	address, err = rig.FreeAddress()
	must(s.t, err)
	s.write("page", "welcome", 0o644)
	run := filepath.Join(s.dir, "run")
	must(s.t, os.Mkdir(run, 0o700))
	must(s.t, os.Chmod(run, 0o777))
	s.t.Cleanup(func() {
		if s.t.Failed() {
			s.t.Log(s.read(filepath.Join(run, "log")))
		}
	})

	// -X keeps it to one process. Were it to leave root by itself, it would outlive a killed test.
	args := []string{program, "-X", "-d", s.dir, "-f", s.write("httpd.conf", s.httpdSettings(address), 0o644)}
	if os.Geteuid() == 0 {
		args = append([]string{"setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", "--pdeathsig=keep"}, args...)
	}
	s.daemon(exec.Command(args[0], args[1:]...), "tcp", address)
	return address
}

func (s *site) httpdSettings(address string) (config string) {
	for _, module := range httpdModules {
		config += fmt.Sprintf("LoadModule %s_module /usr/lib/apache2/modules/mod_%[1]s.so\n", module)
	}
	manual := s.settings("apache")
	config += fmt.Sprintf(httpdConfig, address, s.dir) + manual

	// A section with an AuthLDAP directive inherits none of the others.
	_, login, _ := strings.Cut(manual, "<Location />")
	login, _, _ = strings.Cut(login, "Require")
	for path, rule := range moreRules {
		config += "<Location " + path + ">" + login + rule + "\n</Location>\n"
	}
	return config
}

func status(t *testing.T, url, user, password string) int {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+url, nil)
	must(t, err)
	request.SetBasicAuth(user, password)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	return response.StatusCode
}
