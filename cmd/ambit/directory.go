package main

import (
	"cmp"
	"errors"
	"io/fs"
	"log/slog"

	"example.com/ambit/directory"
	"example.com/ambit/internal/config"
)

// directoryOptions leaves the indexes as the store has them: only serve changes those.
func directoryOptions(cfg config.Config, log *slog.Logger) directory.Options {
	return directory.Options{
		Logger:         log,
		MaxLevel:       cfg.Policy.MaxLevel,
		DefaultDomain:  cfg.Policy.DefaultDomain,
		Hasher:         cfg.Passwords.Hashing.Hasher(),
		MinFreeBytes:   cfg.Store.MinFreeBytes,
		Passwords:      cfg.Passwords.Policy,
		Lockout:        cfg.Lockout,
		Throttle:       cfg.Throttle,
		Sessions:       cfg.Sessions,
		AuditRetention: cfg.Audit.Retention,
		MakerChecker:   cfg.MakerChecker,
		SecretKeyFile:  cfg.Authenticators.KeyFile,
		CacheBytes:     cmp.Or(int64(cfg.Store.CacheBytes), -1), // there, 0 asks for the default
	}
}

func openDirectory(path string, options directory.Options) (*directory.Directory, error) {
	d, err := directory.Open(path, options)
	switch {
	case errors.Is(err, directory.ErrNoStore):
		return nil, withHint(err, "check the path, or make a directory there with: ambit init --data %s", path)
	case errors.Is(err, directory.ErrStoreInUse):
		return nil, withHint(err, "one process at a time can use it: stop the running server first")
	case errors.Is(err, fs.ErrPermission):
		return nil, withHint(err, "run as the user who owns %s", path)
	}
	return d, err
}
