package main

import (
	"context"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"example.com/ambit/directory"
	"example.com/ambit/internal/config"
)

// liveKeys begin the keys that a reload applies. Any other needs a restart.
var liveKeys = []string{
	"tls.certificate_file", "tls.key_file", "log.level", "policy.default_domain", "policy.min_posix_id",
	"lockout.", "throttle.", "sessions.", "maker_checker.", "audit.retention", "store.keep_deleted",
	"passwords.min_length", "passwords.history", "passwords.max_age", "passwords.must_change_after_reset",
	"passwords.accept_hashes",
}

func isLive(key string) bool {
	return slices.ContainsFunc(liveKeys, func(start string) bool { return strings.HasPrefix(key, start) })
}

// reloads is how a server comes by a new configuration. The zero value never does.
type reloads struct {
	asked  chan os.Signal
	load   func() (config.Config, error)
	failed atomic.Bool
}

// startReloading answers each SIGHUP. The function that it returns ends that, and waits.
func (s *server) startReloading(ctx context.Context, d *directory.Directory) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for applied := s.cfg; ; {
			select {
			case <-ctx.Done():
				return
			case <-s.reloads.asked:
				applied = s.reload(ctx, d, applied)
			}
		}
	}()
	return func() { cancel(); <-stopped }
}

// reload returns the configuration whose live keys are now in force. s.cfg stays the one from the start.
func (s *server) reload(ctx context.Context, d *directory.Directory, applied config.Config) config.Config {
	next, err := s.reloads.load()
	if err == nil {
		err = s.certificate.load(next.TLS, s.cfg.Data, s.log) // nothing can fail after this
	}
	s.reloads.failed.Store(err != nil)
	if err != nil {
		s.log.Warn("could not reload, so the configuration and the certificate stay as they were", "error", err)
		return applied
	}
	changed := strings.Join(slices.DeleteFunc(config.Changes(applied, next), func(key string) bool { return !isLive(key) }), ",")
	d.Reconfigure(ctx, directoryOptions(next, s.log), changed)
	for _, key := range slices.DeleteFunc(config.Changes(s.cfg, next), isLive) {
		s.log.Warn("a changed key needs a restart", "key", key)
	}
	// The reload is logged if either level lets it be.
	s.level.Set(min(applied.Log.Level, next.Log.Level))
	s.log.Info("reloaded", "changed", changed, "certificate_expires", s.certificate.expires())
	s.level.Set(next.Log.Level)
	return next
}
