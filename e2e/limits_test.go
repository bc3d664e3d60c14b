package e2e

import (
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

const noticeOfDisconnection = "1.3.6.1.4.1.1466.20036"

func (s *server) dialRaw() net.Conn {
	s.t.Helper()
	conn, err := net.Dial("tcp", s.LDAP)
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	must(s.t, conn.SetDeadline(time.Now().Add(hangLimit)))
	return conn
}

// wantDisconnection checks that the server ends the connection with a notice that gives the reason.
func wantDisconnection(t *testing.T, conn net.Conn, reason string) {
	t.Helper()
	said, err := io.ReadAll(conn)
	must(t, err)
	if !strings.Contains(string(said), noticeOfDisconnection) || !strings.Contains(string(said), reason) {
		t.Errorf("got %q, want a Notice of Disconnection that mentions %q", said, reason)
	}
}

func refusals(limit string) string {
	return `ambit_ldap_limit_refusals_total{limit="` + limit + `"} 1` + "\n"
}

func TestMessageSizeLimits(t *testing.T) {
	t.Parallel()
	s := serve(t, "limits: {max_unbound_message_size: 1KiB, max_message_size: 8KiB}")
	filter := func(size int) string { return "(description=" + strings.Repeat("x", size) + ")" }

	_, err := search(s.dial(), rig.Suffix, filter(2000))
	wantCode(t, err, ldap.LDAPResultAdminLimitExceeded)
	s.awaitMetric(refusals("unbound_message_bytes"))

	admin := s.bind(rig.FirstAdministrator, adminPassword)
	_, err = search(admin, rig.Suffix, filter(2000))
	must(t, err)
	_, err = search(admin, rig.Suffix, filter(9000))
	wantCode(t, err, ldap.LDAPResultAdminLimitExceeded)
	s.awaitMetric(refusals("message_bytes"))
}

func TestFilterDepthLimit(t *testing.T) {
	t.Parallel()
	s := serve(t, "limits: {max_filter_depth: 4}")
	admin := s.bind(rig.FirstAdministrator, adminPassword)
	nested := func(depth int) string {
		return strings.Repeat("(&", depth-1) + "(uid=admin)" + strings.Repeat(")", depth-1)
	}
	_, err := search(admin, rig.Suffix, nested(5))
	wantCode(t, err, ldap.LDAPResultAdminLimitExceeded)
	if entries, err := search(admin, rig.Suffix, nested(4)); err != nil || len(entries) != 1 {
		t.Errorf("at the limit, on the same connection: %d entries, %v", len(entries), err)
	}
}

func TestConnectionLimit(t *testing.T) {
	t.Parallel()
	s := serve(t, "limits: {max_connections: 2}")
	first, second := s.bind(rig.FirstAdministrator, adminPassword), s.bind(rig.FirstAdministrator, adminPassword)
	wantDisconnection(t, s.dialRaw(), "connections")
	wantValues(t, first, rig.Suffix, "uid", "admin")

	must(t, second.Close())
	s.awaitMetric("ambit_ldap_connections 1\n")
	s.bind(rig.FirstAdministrator, adminPassword)
}

func TestSilentAndConfusedClientsAreToldWhy(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, limits, sent, reason string }{
		{"idle", "idle_timeout: 100ms", "", "idle"},
		{"half a message", "read_timeout: 100ms", "\x30\x20\x02\x01", "did not arrive"},
		{"not LDAP", "", "GET / HTTP/1.0\r\n\r\n", "not an LDAP message"},
	} {
		t.Run(c.name, func(t *testing.T) {
			conn := serve(t, "limits: {"+c.limits+"}").dialRaw()
			_, err := io.WriteString(conn, c.sent)
			must(t, err)
			wantDisconnection(t, conn, c.reason)
		})
	}
}

func TestLowDiskRefusesWritesAndGoesOnReading(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	must(t, s.Stop())
	s.config = writeFile(t, cheapHashing+"store: {min_free_space: 1TiB}")
	s.start()
	status, body := s.get("/readyz")
	if status == http.StatusOK && freeBytes(t, s.data) > 1<<40 {
		t.Skip("the disk has more free space than can be asked for")
	}
	if status != http.StatusServiceUnavailable {
		t.Errorf("/readyz: got %d, want 503: %s", status, body)
	}
	conn := s.bind(helen, userPassword)
	if err := replace(conn, omar, "title", "Buyer"); !ldap.IsErrorAnyOf(err, ldap.LDAPResultUnavailable, ldap.LDAPResultUnwillingToPerform) {
		t.Errorf("a write got %v, want it refused", err)
	}
	wantValues(t, conn, omar, "title")
}

func freeBytes(t *testing.T, dir string) uint64 {
	var disk syscall.Statfs_t
	must(t, syscall.Statfs(dir, &disk))
	return disk.Bavail * uint64(disk.Bsize)
}

func TestAQuietConnectionClosesWhenItsSessionEnds(t *testing.T) {
	conn := serve(t, "sessions: {interactive: {idle_timeout: 1200ms}}").bind(rig.FirstAdministrator, adminPassword)
	giveUp := time.After(time.Minute)
	for tick := time.Tick(10 * time.Millisecond); !conn.IsClosing(); {
		select {
		case <-tick:
		case <-giveUp:
			t.Fatal("the connection is still open")
		}
	}
}
