package config

import (
	"math"
	"strings"
	"time"

	"example.com/ambit/directory/credential"
)

// setting ties a key, with dots between its sections, to a field.
type setting struct {
	key string
	value
}

func (c *Config) settings() []setting {
	const million = 1_000_000
	hashing, limits := &c.Passwords.Hashing, &c.Limits
	return []setting{
		{"data", path(&c.Data)},

		{"listen.ldap", address(&c.Listen.LDAP)},
		{"listen.ldaps", address(&c.Listen.LDAPS)},
		{"listen.http", address(&c.Listen.HTTP)},
		{"listen.metrics", address(&c.Listen.Metrics)},

		{"tls.certificate_file", path(&c.TLS.CertificateFile)},
		{"tls.key_file", path(&c.TLS.KeyFile)},
		{"tls.allow_plain_passwords", boolean(&c.TLS.AllowPlainPasswords)},

		{"log.level", level(&c.Log.Level)},
		{"log.format", choice(&c.Log.Format, "text", "json")},

		{"policy.max_level", integer(&c.Policy.MaxLevel, 1, 255)},
		{"policy.min_posix_id", integer(&c.Policy.MinPosixID, 0, math.MaxInt32)},
		{"policy.default_domain", domain(&c.Policy.DefaultDomain)},
		{"policy.upgrade_administrator", text(&c.Policy.UpgradeAdministrator)},

		{"lockout.threshold", integer(&c.Lockout.Threshold, 0, million)},
		{"lockout.duration", durationOrZero(&c.Lockout.Duration)},
		{"lockout.service_users", boolean(&c.Lockout.ServiceUsers)},

		{"throttle.failures", integer(&c.Throttle.Failures, 0, million)},
		{"throttle.window", duration(&c.Throttle.Window)},
		{"throttle.exempt", networks(&c.Throttle.Exempt)},

		{"sessions.interactive.max_concurrent", integer(&c.Sessions.Interactive.MaxConcurrent, 1, million)},
		{"sessions.interactive.max_length", durationOrZero(&c.Sessions.Interactive.MaxLength)},
		{"sessions.interactive.idle_timeout", durationOrZero(&c.Sessions.Interactive.IdleTimeout)},
		{"sessions.service.max_concurrent", integer(&c.Sessions.Service.MaxConcurrent, 1, million)},
		{"sessions.service.max_length", durationOrZero(&c.Sessions.Service.MaxLength)},
		{"sessions.service.idle_timeout", durationOrZero(&c.Sessions.Service.IdleTimeout)},

		{"maker_checker.operations", operations(&c.MakerChecker.Operations)},
		{"maker_checker.expiry", duration(&c.MakerChecker.Expiry)},

		{"authenticators.key_file", path(&c.Authenticators.KeyFile)},

		{"cluster.max_stale", duration(&c.Cluster.MaxStale)},
		{"cluster.election_timeout", duration(&c.Cluster.ElectionTimeout)},

		{"audit.retention", durationOrZero(&c.Audit.Retention)},
		{"audit.file", path(&c.Audit.File)},

		{"passwords.min_length", integer(&c.Passwords.Policy.MinLength, 0, 256)},
		{"passwords.history", integer(&c.Passwords.Policy.History, 0, 24)},
		{"passwords.max_age", durationOrZero(&c.Passwords.Policy.MaxAge)},
		{"passwords.must_change_after_reset", boolean(&c.Passwords.Policy.MustChangeAfterReset)},
		{"passwords.accept_hashes", boolean(&c.Passwords.Policy.AcceptHashes)},
		{"passwords.hashing.memory", size(&hashing.MemoryBytes, credential.MinMemoryKiB*kib, credential.MaxMemoryKiB*kib)},
		{"passwords.hashing.passes", integer(&hashing.Passes, 1, credential.MaxPasses)},
		{"passwords.hashing.concurrency", integer(&hashing.Concurrency, 0, 1024)},
		{"passwords.hashing.queue", integer(&hashing.Queue, 0, million)},

		{"store.indexes", list(&c.Store.Indexes)},
		{"store.min_free_space", size(&c.Store.MinFreeBytes, 0, tib)},
		{"store.keep_deleted", durationOrZero(&c.Store.KeepDeleted)},
		{"store.cache_size", size(&c.Store.CacheBytes, 0, tib)},

		{"limits.max_message_size", size(&limits.MaxMessageBytes, kib, gib)},
		{"limits.max_unbound_message_size", size(&limits.MaxUnboundMessageBytes, kib, gib)},
		{"limits.max_message_elements", integer(&limits.MaxMessageElements, 16, 100*million)},
		{"limits.max_filter_depth", integer(&limits.MaxFilterDepth, 1, 256)},
		{"limits.max_filter_items", integer(&limits.MaxFilterItems, 1, million)},
		{"limits.max_connections", integer(&limits.MaxConnections, 1, million)},
		{"limits.max_requests_per_connection", integer(&limits.MaxRequestsPerConnection, 1, million)},
		{"limits.max_requests", integer(&limits.MaxRequests, 1, million)},
		{"limits.max_paged_searches", integer(&limits.MaxPagedSearches, 1, million)},
		{"limits.idle_timeout", duration(&limits.IdleTimeout)},
		{"limits.read_timeout", duration(&limits.ReadTimeout)},
		{"limits.write_timeout", duration(&limits.WriteTimeout)},
		{"limits.max_search_time", duration(&limits.MaxSearchTime)},

		{"upstreams", upstreams(&c.Upstreams)},
	}
}

// flag returns the name that the setting has on a command that offers it as a flag.
func (s setting) flag() string {
	return strings.NewReplacer(".", "-", "_", "-").Replace(strings.TrimPrefix(s.key, "listen."))
}

// Variable returns the environment variable that stands for a flag.
func Variable(flag string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

const variablePrefix = "AMBIT_"

// check returns the faults that lie between keys.
func (c *Config) check() (faults []string) {
	if (c.TLS.CertificateFile == "") != (c.TLS.KeyFile == "") {
		faults = append(faults, "tls.certificate_file and tls.key_file go together: set both, or neither for a self-signed certificate")
	}
	if c.Listen.LDAP == Off && c.Listen.LDAPS == Off {
		faults = append(faults, "listen.ldap and listen.ldaps are both off: there is nothing to serve")
	}
	if c.Cluster.MaxStale > 0 && c.Cluster.MaxStale < 2*time.Second {
		faults = append(faults, "cluster.max_stale must be at least 2s, or nodes would turn clients away at every election")
	}
	if t := c.Cluster.ElectionTimeout; t > 0 && (t < 100*time.Millisecond || t > time.Minute) {
		faults = append(faults, "cluster.election_timeout must lie between 100ms and 1m")
	}
	return faults
}
