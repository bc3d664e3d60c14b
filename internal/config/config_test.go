package config

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
)

type texts = map[string]string

// load reads yaml as etc/a.yaml.
func load(t *testing.T, yaml string, env, flags texts) (Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	file := filepath.Join("etc", "a.yaml")
	if err := errors.Join(os.Mkdir("etc", 0o700), os.WriteFile(file, []byte(yaml), 0o600)); err != nil {
		t.Fatal(err)
	}
	return Load(Sources{File: file, Getenv: func(name string) string { return env[name] }, Flags: flags})
}

func TestValues(t *testing.T) {
	for yaml, change := range map[string]func(*Config){
		"":                                            func(*Config) {},
		"---\n# nothing\nlimits:\ndata:\n---\n":       func(*Config) {},
		"\uFEFFpolicy:\r\n  max_level: 100\r\n":       func(c *Config) { c.Policy.MaxLevel = 100 },
		"policy.max_level: '010'":                     func(c *Config) { c.Policy.MaxLevel = 10 },
		"passwords.max_age: 90d12h":                   func(c *Config) { c.Passwords.Policy.MaxAge = (90*24 + 12) * time.Hour },
		"lockout: {threshold: 3, duration: 0}":        func(c *Config) { c.Lockout.Threshold, c.Lockout.Duration = 3, 0 },
		"data: ../var":                                func(c *Config) { c.Data = "var" },
		"data: /var/ambit":                            func(c *Config) { c.Data = "/var/ambit" },
		"listen: {ldap: Off, ldaps: '[::1]:0'}":       func(c *Config) { c.Listen.LDAP, c.Listen.LDAPS = Off, "[::1]:0" },
		"listen:\n  ldap: :389":                       func(c *Config) { c.Listen.LDAP = ":389" },
		"log: {level: WARNING, format: JSON}":         func(c *Config) { c.Log = Log{slog.LevelWarn, "json"} },
		"tls: {allow_plain_passwords: yes}":           func(c *Config) { c.TLS.AllowPlainPasswords = true },
		"store: {indexes: [title, sn]}":               func(c *Config) { c.Store.Indexes = []string{"title", "sn"} },
		"store: {cache_size: 0}":                      func(c *Config) { c.Store.CacheBytes = 0 },
		"authenticators: {key_file: k}":               func(c *Config) { c.Authenticators.KeyFile = "etc/k" },
		"maker_checker.operations: [change-rights]":   func(c *Config) { c.MakerChecker.Operations = []directory.Operation{directory.ChangeRights} },
		"store: {indexes: title}":                     func(c *Config) { c.Store.Indexes = []string{"title"} },
		"store: {min_free_space: 1.5 GiB}":            func(c *Config) { c.Store.MinFreeBytes = 3 << 29 },
		"limits: {max_message_size: 2.01mb}":          func(c *Config) { c.Limits.MaxMessageBytes = 2_010_000 },
		"limits: {idle_timeout: 1h 30m}":              func(c *Config) { c.Limits.IdleTimeout = 90 * time.Minute },
		"passwords: {hashing: {memory: 65536}}":       func(c *Config) { c.Passwords.Hashing.MemoryBytes = 65536 },
		"tls: {key_file: &f a, certificate_file: *f}": func(c *Config) { c.TLS = TLS{CertificateFile: "etc/a", KeyFile: "etc/a"} },
	} {
		want := Default()
		change(&want)
		if got, err := load(t, yaml, nil, nil); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q:\n got %+v, %v\nwant %+v", yaml, got, err, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for yaml, want := range map[string]string{
		"\npolcy: {}":                       `a.yaml:2: unknown key "polcy"; did you mean policy?`,
		"policy:\n  maxLevel: 1":            `a.yaml:2: unknown key "policy.maxLevel"; did you mean policy.max_level?`,
		"policy:\nmax_level: 1":             "did you mean policy.max_level? Check the indentation",
		"log: {colour: true}":               "the keys here are level, format",
		"log: debug":                        "with the keys level, format",
		"- data":                            `want "key: value" lines`,
		"data: a\ndata: b":                  "a.yaml:2: data is already set on line 1",
		"data: a\n---\nlog: {}":             "a second YAML document",
		"log:\n\tlevel: info":               "indent with spaces",
		"log:\n  level:\u00a0info":          "a.yaml:2: a no-break",
		"log: {level: “info”}":              "a.yaml:1: a typographic quote",
		"```yaml\ndata: a\n```":             "a.yaml:1: a Markdown fence",
		"lockout.duration:":                 "has no value",
		"passwords.max_age: 90":             "with its unit",
		"passwords.max_age: 99999d 999999h": "with its unit",
		"limits.idle_timeout: 0":            "above zero",
		"data: 'a":                          "not valid YAML",
		"data: [a]":                         "data takes a plain value",
		"data: ~/ambit":                     "not expanded",
		"# Zo\xeb":                          "a.yaml:1: not valid UTF-8",
		"passwords: &p {hashing: *p}":       "unknown key",
		"policy: {max_level: 256}":          `policy.max_level is "256": want a whole number from 1 to 255`,
		"policy: {max_level: }":             "policy.max_level has no value",
		"policy: {default_domain: dc=emea}": "bare name",
		"listen: {ldap: 389}":               "want HOST:PORT",
		"listen: {ldap: 'ldap://a:389'}":    "want HOST:PORT",
		"listen: {ldap: 'a:65536'}":         "want HOST:PORT",
		"listen: {ldap: off, ldaps: off}":   "nothing to serve",
		"tls: {key_file: k}":                "go together",
		"tls: {allow_plain_passwords: ja}":  "want true or false",
		"maker_checker.operations: [add]":   "want any of [create-user delete-user",
		"log: {level: loud}":                "want debug, info, warn or error",
		"store: {indexes: [[sn]]}":          "takes a plain value",
		"store.min_free_space: 1,5GiB":      "want a size such as",
		"store.min_free_space: 1.500MB":     "want a size such as",
		"store.min_free_space: 5M":          "want a size such as",
		"passwords.hashing.memory: 19":      "want a size from 8KiB to 256MiB",
		"limits.idle_timeout: 30":           "with its unit",
		"limits.idle_timeout: 1 5m":         "with its unit",
		"limits.idle_timeout: -5m":          "above zero",
	} {
		if _, err := load(t, yaml, nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", yaml, err, want)
		}
	}
}

func TestFaultsComeTogether(t *testing.T) {
	_, err := load(t, "dta: x\nlog: {format: xml}", texts{"AMBIT_LOG_LEVEL": "loud"}, texts{"metrics": "9"})
	e, ok := errors.AsType[*Error](err)
	if !ok || len(e.Faults) != 4 || !e.Usage {
		t.Fatalf("got %#v", err)
	}
	for i, place := range []string{"etc/a.yaml:1:", "etc/a.yaml:2:", "--metrics", "AMBIT_LOG_LEVEL"} {
		if !strings.HasPrefix(e.Faults[i], place) {
			t.Errorf("fault %d is %q, want it at %s", i, e.Faults[i], place)
		}
	}
}

func TestPrecedence(t *testing.T) {
	got, err := load(t, "data: file\nlisten: {ldap: 'file:1', ldaps: 'file:2', metrics: 'file:3'}",
		texts{"AMBIT_DATA": "env", "AMBIT_LDAP": "env:1", "AMBIT_LDAPS": "env:2", "AMBIT_METRICS": "", "AMBIT_LIMITS_MAX_REQUESTS": "7"},
		texts{"ldap": "flag:1", "demo": "true"})
	if err != nil || got.Listen != (Listen{"flag:1", "env:2", Default().Listen.HTTP, "file:3"}) || got.Data != "env" || got.Limits.MaxRequests != 7 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMisspelt(t *testing.T) {
	for name, want := range map[string]string{
		"AMBIT_LOGLEVEL": "AMBIT_LOG_LEVEL", "AMBIT_LISTEN_LDAP": "AMBIT_LDAP",
		"AMBIT_LDAPS": "", "AMBIT_CONFIG": "", "AMBIT_HTTP": "", "AMBIT_PORT": "", "LOG_LEVL": "",
	} {
		if got := Misspelt(name); got != want {
			t.Errorf("Misspelt(%s) = %q, want %q", name, got, want)
		}
	}
}
