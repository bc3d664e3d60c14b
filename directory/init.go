package directory

import (
	"context"
	"errors"
	"fmt"
	"os"

	"example.com/ambit/directory/internal/maintenance"
	"example.com/ambit/directory/internal/proto"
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
