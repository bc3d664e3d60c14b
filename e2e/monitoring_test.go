package e2e

import (
	"bytes"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

func TestHealthAndMetrics(t *testing.T) {
	t.Parallel()
	s := serve(t)
	for path, want := range map[string]int{"/healthz": http.StatusOK, "/readyz": http.StatusOK, "/metrics": http.StatusOK, "/": http.StatusNotFound} {
		if status, body := s.get(path); status != want {
			t.Errorf("%s: got %d, want %d: %s", path, status, want, body)
		}
	}
	s.populate()
	conn := s.bind(helen, userPassword)
	for range 3 {
		wantValues(t, conn, omar, "uid", "omar")
	}
	wantCode(t, conn.Del(ldap.NewDelRequest(omar, nil)), ldap.LDAPResultInsufficientAccessRights)

	s.awaitMetric(`ambit_ldap_requests_total{operation="search",result="success"} 3` + "\n")
	s.awaitMetric(`ambit_ldap_requests_total{operation="delete",result="insufficientAccessRights"} 1` + "\n")
	s.awaitMetric(`ambit_ldap_request_duration_seconds_count{operation="bind"} 2` + "\n")
	s.awaitMetric(`ambit_policy_denials_total{rule="`)
}

func TestSecretsStayOutOfLogsMetricsAndFiles(t *testing.T) {
	t.Parallel()
	s := serve(t, "log: {level: debug}")
	admin := s.populate()
	const wrong, changed, replaced = "a-mistyped-secret", "a-changed-secret", "a-replaced-secret"
	wantCode(t, s.dial().Bind(dana, wrong), ldap.LDAPResultInvalidCredentials)
	must(t, setPassword(admin, omar, changed))
	must(t, replace(admin, mei, "userPassword", replaced))
	must(t, replace(admin, ivan, "ambitServiceUser", "TRUE"))
	key := newKey(t, admin, ivan)
	s.bind(ivan, key)
	refusal := wantCode(t, replace(s.bind(helen, userPassword), dana, "userPassword", replaced), ldap.LDAPResultNoSuchObject)
	entries, err := search(admin, rig.Suffix, "(|(objectClass=*)(userPassword="+changed+"))", "*", "+", "userPassword", "unicodePwd")
	must(t, err)
	_, metrics := s.get("/metrics")
	must(t, s.Stop())

	secrets := []string{adminPassword, userPassword, wrong, changed, replaced, key}
	for place, text := range map[string]string{"log": s.Log() + s.Output(), "metrics": metrics, "replies": describe(entries) + refusal} {
		for _, secret := range append(secrets, "$argon2") {
			if strings.Contains(text, secret) {
				t.Errorf("%q shows in the %s", secret, place)
			}
		}
	}
	if strings.Contains(metrics, "dc=") {
		t.Error("a DN shows in the metrics")
	}
	must(t, filepath.WalkDir(s.data, func(path string, file fs.DirEntry, err error) error {
		if err != nil || file.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		for _, secret := range secrets {
			if bytes.Contains(content, []byte(secret)) {
				t.Errorf("%q shows in %s", secret, path)
			}
		}
		return err
	}))
}
