package directory

import (
	"context"
	"errors"
	"fmt"
	"os"

	"example.com/ambit/directory/internal/maintenance"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
)

// Init makes a directory at path, with the master domain and uid=admin in it.
// The path must be absent or empty, and is left so on failure.
func Init(path, suffix, password string, opts Options) error {
	name, err := schema.Builtin().ParseName(suffix)
	if err != nil {
		return fmt.Errorf("the suffix is not a DN: %w", err)
	}
	if !maintenance.CanBeSuffix(name) {
		return errors.New("the suffix must start with dc=, o=, ou= or c=, as dc=example,dc=com does")
	}
	opts = proto.WithDefaults(opts)
	if err := write.CheckNewPassword(&opts, password); err != nil {
		return err
	}
	hash, err := opts.Hasher.Hash(context.Background(), password)
	if err != nil {
		return err
	}
	if files, _ := os.ReadDir(path); len(files) > 0 {
		return fmt.Errorf("%s is not empty", path)
	}
	if err := os.MkdirAll(storePath(path), 0o700); err != nil {
		return err
	}
	d, err := openStore(path, opts)
	if err != nil {
		return err
	}
	err = d.maintenance.Seed(context.Background(), name, hash)
	if err = errors.Join(err, d.Close()); err != nil {
		return errors.Join(err, os.RemoveAll(storePath(path)))
	}
	return nil
}

// Upgrade grants the privileges that are new in this release to the upgrade
// administrator, given by a bind name, or "" for the first administrator.
// Without that, only the first administrator could ever hand them on.
func (d *Directory) Upgrade(ctx context.Context, administrator string) error {
	return d.maintenance.Upgrade(ctx, administrator)
}

// Rescue is for whoever holds the files and can no longer sign in. With no name
// it resets the first administrator's password, lock and authenticators. With a uid it makes,
// or repairs, that account of the master domain, with all privileges and the
// top level. Console sessions end. It returns the account's DN.
func (d *Directory) Rescue(ctx context.Context, uid, password string) (account string, err error) {
	return d.ops.rescue.Do(ctx, session.Owner(), maintenance.RescueRequest{UID: uid, Password: password})
}
