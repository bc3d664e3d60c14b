package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/config"
)

// directoryOptions leaves the indexes as the store has them: only serve changes those.
func directoryOptions(cfg config.Config, log *slog.Logger) directory.Options {
	return directory.Options{
		Logger:         log,
		MaxLevel:       cfg.Policy.MaxLevel,
		MinPosixID:     max(1, cfg.Policy.MinPosixID), // there, 0 asks for the default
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
		KeepDeleted:    cmp.Or(cfg.Store.KeepDeleted, -1),
		CacheBytes:     cmp.Or(int64(cfg.Store.CacheBytes), -1), // there, 0 asks for the default
	}
}

// openOffline opens the data directory for a command that needs no server.
func openOffline(cmd *cobra.Command, cfg config.Config) (*directory.Directory, error) {
	return openDirectory(cfg.Data, directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log)))
}

func openDirectory(path string, options directory.Options) (*directory.Directory, error) {
	if belongsToAnother(path) {
		return nil, withHint(fmt.Errorf("%s belongs to another user, whose server could not write the files that root would leave", path),
			"run as that user, such as with sudo -u ambit, or take the folder over with chown -R")
	}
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

// belongsToAnother reports whether this is root, and the store is not its own.
func belongsToAnother(data string) bool {
	info, err := os.Stat(filepath.Join(data, "store", "MANIFEST"))
	if err != nil || os.Geteuid() != 0 {
		return false
	}
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && stat.Uid != 0
}
