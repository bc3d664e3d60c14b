package activedirectory

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/rig"
	"example.com/ambit/ldapserver"
)

// forest is the one Samba of the tests in front of Active Directory. Each takes an OU of its own for its base.
type forest struct{ *rig.Samba }

// administrator connects to a controller.
func administrator(t *testing.T, dc *rig.Samba) client {
	t.Helper()
	pem, err := os.ReadFile(dc.CAFile)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem)
	conn, err := ldap.DialURL("ldaps://"+dc.IP, ldap.DialWithTLSConfig(&tls.Config{RootCAs: roots}))
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.Bind(rig.SambaAdministrator, rig.SambaPassword))
	return client{Conn: conn, t: t}
}

// unit makes an OU with a user of each name, and returns its DN.
func (f forest) unit(t *testing.T, name string, users ...string) (there client, base string) {
	there, base = administrator(t, f.Samba), "OU="+name+","+rig.SambaBase
	must(t, there.add(base, "objectClass: organizationalUnit"))
	for _, user := range users {
		there.addUser(user, base)
	}
	return there, base
}

func (c client) addUser(name, parent string, lines ...string) {
	c.t.Helper()
	must(c.t, c.add("CN="+name+","+parent, append(lines,
		"objectClass: user", "sAMAccountName: "+name, "userAccountControl: 512", "unicodePwd: "+ad.EncodePassword(password))...))
}

func (f forest) upstream(t *testing.T, domain, base string) directory.Upstream {
	pem, err := os.ReadFile(f.CAFile)
	must(t, err)
	return directory.Upstream{Domain: domain, Config: upstream.Config{
		URLs: []string{"ldaps://" + f.IP}, CA: pem, BaseDN: base, BindDN: rig.SambaLookup, BindPassword: password, Timeout: time.Minute,
	}}
}

// front is Ambit in front of Samba, on the real clock. Its client is the first administrator.
type front struct {
	*site
	client
	stop func()
}

func newFront(t *testing.T, upstreams ...directory.Upstream) *front {
	path := t.TempDir()
	must(t, directory.Init(path, suffix, password, frontOptions()))
	return openFront(t, path, upstreams...)
}

func frontOptions() directory.Options {
	return directory.Options{Hasher: credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 4, 64)}
}

func openFront(t *testing.T, path string, upstreams ...directory.Upstream) *front {
	d, err := directory.Open(path, frontOptions())
	must(t, err)
	detach, err := d.AttachUpstreams(upstreams)
	must(t, err)
	server, err := ldapserver.New(d, ldapserver.Config{})
	must(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	f := &front{site: &site{t: t, dir: d, url: "ldap://" + listener.Addr().String()}}
	f.stop = sync.OnceFunc(func() {
		must(t, errors.Join(server.Shutdown(context.Background()), <-served))
		detach()
		_, err := d.Verify(context.Background(), func(problem string) { t.Errorf("verify: %s", problem) })
		must(t, errors.Join(err, d.Close()))
	})
	t.Cleanup(f.stop)
	f.client = f.as(t, admin)
	return f
}

// sync wants one conflict for each text.
func (f *front) sync(domain string, conflicts ...string) directory.SyncReport {
	t := f.site.t
	t.Helper()
	report, err := f.dir.SyncUpstream(t.Context(), f.dir.Owner(), domain, false)
	must(t, err)
	lacks := func(text string) bool { return !strings.Contains(fmt.Sprint(report.Conflicts), text) }
	if len(report.Conflicts) != len(conflicts) || slices.ContainsFunc(conflicts, lacks) {
		t.Errorf("got the conflicts %v, want %q", report.Conflicts, conflicts)
	}
	return report
}

func (f *front) try(name, secret string) error { return f.dial(f.site.t).Bind(name, secret) }
