package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const oneUpstream = `
  - domain: corp
    urls: [ldaps://dc1.corp.example.com, "ldap://dc2.corp.example.com:389"]
    base_dn: DC=corp,DC=example,DC=com
    bind_dn: CN=lookup,CN=Users,DC=corp,DC=example,DC=com
    bind_password_file: lookup.secret
`

func TestUpstreamIsRead(t *testing.T) {
	dir := t.TempDir()
	var c Config
	if faults := apply(filepath.Join(dir, "a.yaml"), []byte("upstreams:"+oneUpstream+"    offline_passwords: 1d\n"), c.settings()); faults != nil {
		t.Fatal(faults)
	}
	if _, err := c.Upstreams[0].Load(); err == nil || !strings.Contains(err.Error(), "bind_password_file") {
		t.Errorf("with no password file: %v", err)
	}
	if err := os.WriteFile(filepath.Join(dir, "lookup.secret"), []byte("secret\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	u, err := c.Upstreams[0].Load()
	if err != nil || u.BindPassword != "secret" || len(u.URLs) != 2 || u.BaseDN != "DC=corp,DC=example,DC=com" || u.OfflinePasswords != 24*time.Hour {
		t.Errorf("got %+v, %v", u, err)
	}
}

func TestUpstreamFaults(t *testing.T) {
	for text, want := range map[string]string{
		"\n  domain: corp":                     "a.yaml:1: upstreams is a list",
		"\n  - domain: corp":                   "a.yaml:2: this upstream lacks base_dn, bind_dn, bind_password_file, urls",
		oneUpstream + oneUpstream:              "the domain corp has an upstream already",
		oneUpstream + "    sync_intervall: 1m": "did you mean upstreams.sync_interval?",
		"\n  - base_dn: corp.example.com":      "want a DN",
		"\n  - urls: [dc1]":                    "want ldaps://HOST",
		"\n  - urls: ldaps://me:hunter2@dc1":   "want ldaps://HOST",
	} {
		got := strings.Join(apply("a.yaml", []byte("upstreams:"+text), new(Config).settings()), "\n")
		if !strings.Contains(got, want) || strings.Contains(got, "hunter2") {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestManualHasEveryUpstreamKey(t *testing.T) {
	manual, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range new(Upstream).settings() {
		if !strings.Contains(string(manual), "| `"+strings.TrimPrefix(s.key, "upstreams.")+"` |") {
			t.Errorf("%s has no row", s.key)
		}
	}
}
