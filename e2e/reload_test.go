package e2e

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/certificate"
	"example.com/ambit/internal/rig"
)

// reload replaces the configuration, and returns what the server logs until it has dealt with SIGHUP.
func (s *server) reload(settings ...string) (log string) {
	s.t.Helper()
	must(s.t, os.WriteFile(s.config, []byte(strings.Join(settings, "\n")), 0o600))
	before := len(s.Log())
	must(s.t, syscall.Kill(s.Pid(), syscall.SIGHUP))
	must(s.t, s.Await(s.t.Context(), func() bool {
		log = s.Log()[before:]
		return strings.Contains(log, "msg=reloaded") || strings.Contains(log, "could not reload")
	}))
	return log
}

func TestReloadAppliesTheRules(t *testing.T) {
	t.Parallel()
	s := serve(t)
	admin := s.populate()
	maker := s.bind(dana, userPassword)
	must(t, setPassword(admin, omar, "twelve-chars"))

	log := s.reload(
		"passwords: {min_length: 20, history: 2, hashing: {memory: 64KiB, passes: 1}}",
		"lockout: {threshold: 1}", "policy: {default_domain: emea}", "log: {level: debug}",
		"maker_checker: {operations: [delete-user]}", "store: {indexes: [title]}",
	)
	wantIn(t, log, "log.level,", "lockout.threshold", "passwords.min_length", `needs a restart" key=store.indexes`)
	wantIn(t, s.command("audit", "--action", "reload", "--json"), "lockout.threshold")
	wantIn(t, wantCode(t, setPassword(admin, omar, "twelve-again"), ldap.LDAPResultConstraintViolation), "20 characters")
	wantIn(t, wantCode(t, setPassword(s.bind("omar", "twelve-chars"), omar, "short"), ldap.LDAPResultConstraintViolation), "20 characters")
	wantCode(t, maker.Del(ldap.NewDelRequest(omar, nil)), ldap.LDAPResultUnwillingToPerform)
	for _, name := range []string{omar, "nobody"} {
		s.wantRefused(name, "wrong", "52e")
		s.wantRefused(name, "wrong", "775")
	}
	s.awaitLog("level=DEBUG")

	// A key that waits for a restart is named each time.
	log = s.reload(cheapHashing, "throttle: {failures: 1, exempt: []}", "store: {indexes: [title]}")
	wantIn(t, log, "key=store.indexes", "maker_checker.operations")
	must(t, maker.Del(ldap.NewDelRequest(omar, nil)))
	s.wantRefused(mei, "wrong", "52e")
	if s.dial().Bind(mei, userPassword) == nil {
		t.Error("the address is not throttled")
	}
	wantIn(t, s.command("audit"), "now throttled")

	s.reload(cheapHashing, "sessions: {interactive: {max_length: 1ms}}")
	if _, err := search(maker, rig.Suffix, "(uid=dana)"); err == nil {
		t.Error("a session that began before the reload outlives the new limit")
	}
}

// presented returns the serial number of the certificate that a new connection gets.
func presented(t *testing.T, address string) string {
	t.Helper()
	conn, err := tls.Dial("tcp", address, &tls.Config{InsecureSkipVerify: true})
	must(t, err)
	defer conn.Close()
	return conn.ConnectionState().PeerCertificates[0].SerialNumber.String()
}

func TestReloadReplacesTheCertificateOrNothing(t *testing.T) {
	t.Parallel()
	s, dir := serve(t), t.TempDir()
	admin := s.populate()
	files := fmt.Sprintf("tls: {certificate_file: %s/cert.pem, key_file: %[1]s/key.pem}", dir)
	renew := func() *tls.Certificate {
		must(t, os.RemoveAll(dir))
		own, err := certificate.KeepSelfSigned(dir, slog.New(slog.DiscardHandler))
		must(t, err)
		pair, err := own.Get(nil)
		must(t, err)
		return pair
	}
	wantPresented := func(pair *tls.Certificate, successful int) {
		t.Helper()
		for _, address := range []string{s.LDAPS, s.HTTP} {
			if got, want := presented(t, address), pair.Leaf.SerialNumber.String(); got != want {
				t.Errorf("%s presents %s, want %s", address, got, want)
			}
		}
		s.awaitMetric(fmt.Sprintln("ambit_config_last_reload_successful", successful))
		s.awaitMetric(fmt.Sprintln("ambit_tls_certificate_expiry_timestamp_seconds", float64(pair.Leaf.NotAfter.Unix())))
	}

	first := renew()
	s.reload(cheapHashing, files)
	wantPresented(first, 1)

	second := renew()
	wantIn(t, s.reload(cheapHashing, files, "lockuot: {}"), "could not reload", "lockuot")
	wantPresented(first, 0)
	s.reload(cheapHashing, files)
	wantPresented(second, 1)

	must(t, os.WriteFile(filepath.Join(dir, "key.pem"), []byte("half written"), 0o600))
	wantIn(t, s.reload("passwords: {min_length: 99}", files), "could not reload", "key.pem")
	wantPresented(second, 0)
	must(t, setPassword(admin, omar, "twelve-chars"))
}

func TestTheServiceManagerIsToldOfReadiness(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	manager, err := net.ListenPacket("unixgram", path)
	must(t, err)
	defer manager.Close()
	t.Setenv("NOTIFY_SOCKET", path)
	serve(t)
	must(t, manager.SetReadDeadline(time.Now().Add(time.Minute)))
	message := make([]byte, 64)
	if n, _, err := manager.ReadFrom(message); err != nil || string(message[:n]) != "READY=1" {
		t.Errorf("got %q, %v", message[:n], err)
	}
}
