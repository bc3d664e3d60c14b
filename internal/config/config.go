// Package config builds the configuration from its sources: flags beat AMBIT_*
// variables, which beat the YAML file, which beats [Default].
//
// Each key is one line of the table in settings.go, and every source goes through
// the same parser there. To add a key, add a field, that line, and an entry in
// configs/ambit.yaml and docs/configuration.md; tests hold the three together.
package config

import (
	"log/slog"
	"net/netip"
	"runtime"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/credential"
	"example.com/ambit/ldapserver"
)

// Off is the address that turns a listener off.
const Off = "off"

// Config is a whole configuration.
type Config struct {
	Data      string
	Listen    Listen
	TLS       TLS
	Log       Log
	Policy    Policy
	Lockout   directory.Lockout
	Throttle  directory.Throttle
	Sessions  directory.Sessions
	Audit     Audit
	Passwords Passwords
	Store     Store
	Limits    ldapserver.Limits
	Upstreams []Upstream

	MakerChecker   directory.MakerChecker
	Authenticators Authenticators
	Cluster        Cluster
}

// Listen holds each service's host:port, or Off.
type Listen struct {
	LDAP    string
	LDAPS   string
	HTTP    string
	Metrics string
}

// TLS names the certificate; with none, the server makes its own.
type TLS struct {
	CertificateFile     string
	KeyFile             string
	AllowPlainPasswords bool // from beyond loopback
}

// Log says what is logged, and how.
type Log struct {
	Level  slog.Level
	Format string // "text" or "json"
}

// Policy adjusts the administration model.
type Policy struct {
	MaxLevel             int
	MinPosixID           int
	DefaultDomain        string
	UpgradeAdministrator string // a bind name; empty is the first administrator
}

// Audit says how long records are kept, and where they also go.
type Audit struct {
	Retention time.Duration
	File      string
}

// Passwords says which passwords are accepted, and how they are kept.
type Passwords struct {
	Policy  directory.PasswordPolicy
	Hashing Hashing
}

// Hashing is the cost of Argon2id and how much of it may go on at once.
type Hashing struct {
	MemoryBytes int
	Passes      int
	Concurrency int // 0 is one for each CPU
	Queue       int
}

// Authenticators says how the secrets of one-time password tokens are kept.
type Authenticators struct {
	KeyFile string // empty is secret.key in the data directory
}

// Cluster adjusts a node of a cluster. Which cluster that is, its data directory says.
type Cluster struct {
	MaxStale        time.Duration
	ElectionTimeout time.Duration
}

// Store adjusts the store.
type Store struct {
	Indexes      []string
	MinFreeBytes uint64
	CacheBytes   uint64        // 0 keeps no entries in memory
	KeepDeleted  time.Duration // 0 keeps no deleted entries
}

// Default returns the configuration of a server that is given none.
func Default() Config {
	cost := credential.DefaultCost()
	pool := directory.SessionLimits{MaxConcurrent: 1000, MaxLength: 24 * time.Hour, IdleTimeout: 15 * time.Minute}
	return Config{
		Listen:  Listen{LDAP: "127.0.0.1:3389", LDAPS: "127.0.0.1:3636", HTTP: "127.0.0.1:8389", Metrics: "127.0.0.1:9389"},
		Log:     Log{Level: slog.LevelInfo, Format: "text"},
		Policy:  Policy{MaxLevel: 255, MinPosixID: 1000, DefaultDomain: "master"},
		Lockout: directory.Lockout{Threshold: 5, Duration: 15 * time.Minute},
		Throttle: directory.Throttle{
			Failures: 100, Window: time.Minute,
			Exempt: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")},
		},
		Sessions: directory.Sessions{Interactive: pool, Service: pool},
		Audit:    Audit{Retention: 365 * 24 * time.Hour},
		Passwords: Passwords{
			Policy:  directory.PasswordPolicy{MinLength: 12},
			Hashing: Hashing{MemoryBytes: int(cost.MemoryKiB) * kib, Passes: int(cost.Passes), Queue: 256},
		},
		Store:  Store{MinFreeBytes: 256 * mib, CacheBytes: directory.DefaultCacheBytes, KeepDeleted: directory.DefaultKeepDeleted},
		Limits: ldapserver.DefaultLimits(),

		MakerChecker: directory.MakerChecker{Expiry: 7 * 24 * time.Hour},
		Cluster:      Cluster{MaxStale: directory.DefaultMaxStale, ElectionTimeout: cluster.DefaultElectionTimeout},
	}
}

// Hasher returns a hasher that keeps to h.
func (h Hashing) Hasher() *credential.Hasher {
	if h.Concurrency == 0 {
		h.Concurrency = runtime.GOMAXPROCS(0)
	}
	cost := credential.Cost{MemoryKiB: uint32(h.MemoryBytes / kib), Passes: uint32(h.Passes)}
	return credential.NewHasher(cost, h.Concurrency, h.Queue)
}
