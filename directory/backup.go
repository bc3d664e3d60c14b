package directory

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"example.com/ambit/directory/store"
)

// Errors of [Restore] after which [Salvage] can help.
var (
	ErrBadBackup      = store.ErrBadBackup
	ErrBackupOfDamage = errors.New("the backup is of a damaged store")
)

// Backup writes one version of the whole store, while writes go on. It holds
// every hash, so only [Directory.Owner] may ask for it. It writes
// nothing if the store is damaged, since [Restore] would refuse the result.
func (d *Directory) Backup(ctx context.Context, c *Caller, out io.Writer) error {
	return d.maintenance.Backup(ctx, c.inner(), out)
}

// CheckBackup reads a backup to its end, and returns how many entries it holds if it is whole.
func CheckBackup(backup io.Reader) (entries int, err error) { return store.CheckBackup(backup) }

// Restored describes a directory that [Restore] has made.
type Restored struct {
	Suffix  string     `json:"suffix"`
	Entries int        `json:"entries"`
	Audit   AuditChain `json:"audit"`

	// NeedsSecretKey is set if it holds sealed secrets, and their key file is not in place.
	NeedsSecretKey bool `json:"needsSecretKey"`
}

// Restore makes a directory at path from a backup, as a single node, and checks
// its indexes and its audit log. The path must be absent or empty, and is left so on failure.
func Restore(ctx context.Context, path string, backup io.Reader, opts Options) (Restored, error) {
	return rebuild(ctx, path, opts, func(d *Directory) error {
		if err := d.env.Store.Restore(interruptible{ctx.Err, backup}); errors.Is(err, store.ErrDamaged) {
			return fmt.Errorf("%w: %w", ErrBackupOfDamage, err)
		} else if err != nil {
			return err
		}
		if err := d.env.Store.Detach(); err != nil {
			return err
		}
		return d.start()
	})
}

// rebuild makes a directory at path that fill gives its data, and checks it.
func rebuild(ctx context.Context, path string, opts Options, fill func(*Directory) error) (Restored, error) {
	if files, _ := os.ReadDir(path); len(files) > 0 {
		return Restored{}, fmt.Errorf("%s is not empty", path)
	}
	if err := os.MkdirAll(storePath(path), 0o700); err != nil {
		return Restored{}, err
	}
	var restored Restored
	d, err := openStore(path, opts)
	if err == nil {
		if err = fill(d); err == nil {
			restored, err = d.checkRestored(ctx)
		}
		err = errors.Join(err, d.Close())
	}
	if err != nil {
		return Restored{}, errors.Join(err, os.RemoveAll(storePath(path)))
	}
	return restored, nil
}

func (d *Directory) checkRestored(ctx context.Context) (r Restored, err error) {
	var damage error
	r.Entries, err = d.Verify(ctx, func(problem string) {
		if damage == nil {
			damage = fmt.Errorf("%w: %s", ErrBackupOfDamage, problem)
		}
	})
	if err := errors.Join(err, damage); err != nil {
		return r, err
	}
	r.Suffix, r.NeedsSecretKey = d.Suffix(), d.CheckSecretKey(ctx) != nil
	r.Audit, err = d.VerifyAudit(ctx, d.Owner())
	return r, err
}

// interruptible ends a long read once stopped returns an error.
type interruptible struct {
	stopped func() error
	from    io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.stopped(); err != nil {
		return 0, err
	}
	return r.from.Read(p)
}
