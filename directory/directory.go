package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Errors of Open that have a likely remedy.
var (
	ErrNoStore    = errors.New("there is no store")
	ErrStoreInUse = errors.New("the store is in use by another process")
)

// Directory is an open directory. It is safe for concurrent use.
type Directory struct {
	opts   Options
	store  *store.Store
	node   *cluster.Node // nil for a single node
	path   string
	policy policy.Policy
	suffix schema.Name

	started time.Time
	current atomic.Pointer[Options] // see rules

	sessions              liveSessions
	secretKey             secretKey
	unknownNameLockouts   unknownNameLockouts
	interim               interimLocks
	failedBinds           *rateLimiter // failed binds
	anonymousAuditLimiter *rateLimiter // audited refusals of anonymous callers, who could otherwise fill the disk
	logLimiter            *rateLimiter // log lines on one lasting fault
}

func storePath(data string) string { return filepath.Join(data, "store") }

func defaultKeyPath(data string) string { return filepath.Join(data, "secret.key") }

// Open opens the directory that Init made at path.
func Open(path string, opts Options) (*Directory, error) {
	if _, err := os.Stat(filepath.Join(storePath(path), "MANIFEST")); errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%w in %s", ErrNoStore, path)
	}
	d, err := openStore(path, opts)
	if err != nil {
		return nil, err
	}
	if d.node, err = cluster.Open(path, d.store); err == nil {
		err = d.start()
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// openWhenFree waits a moment for the lock: after a Close, any program that this
// process is just starting still holds a copy of it.
func openWhenFree(path string, opts store.Options) (*store.Store, error) {
	for pause := time.Millisecond; pause < time.Second/2; pause *= 2 {
		s, err := store.Open(path, opts)
		// Badger has no error value for its lock.
		if err == nil || !strings.Contains(err.Error(), "Cannot acquire directory lock") {
			return s, err
		}
		time.Sleep(pause)
	}
	return nil, ErrStoreInUse
}

func openStore(path string, opts Options) (*Directory, error) {
	opts = opts.withDefaults()
	if opts.MaxLevel < 1 || opts.MaxLevel > policy.MaxLevel {
		return nil, fmt.Errorf("the top level must lie between 1 and %d", policy.MaxLevel)
	}
	s, err := openWhenFree(storePath(path), store.Options{
		Logger: opts.Logger, MinFreeBytes: opts.MinFreeBytes, CacheBytes: opts.CacheBytes, Committed: opts.Observer.Committed,
	})
	if err != nil {
		return nil, fmt.Errorf("opening %s: %w", path, err)
	}
	d := &Directory{
		opts: opts, store: s, path: path, policy: policy.Policy{TopLevel: opts.MaxLevel}, started: opts.Now(),
		secretKey:             secretKey{path: cmp.Or(opts.SecretKeyFile, defaultKeyPath(path))},
		failedBinds:           &rateLimiter{Throttle: opts.Throttle},
		anonymousAuditLimiter: &rateLimiter{Throttle: Throttle{Failures: 10, Window: time.Minute}},
		logLimiter:            &rateLimiter{Throttle: Throttle{Failures: 1, Window: time.Minute}},
	}
	d.current.Store(&d.opts)
	return d, nil
}

func (d *Directory) start() error {
	v, err := d.store.View()
	if err != nil {
		return err
	}
	defer v.Release()
	suffix := v.Container(place.SuffixID)
	if suffix == nil {
		return fmt.Errorf("%w: its set-up never finished", ErrNoStore)
	}
	if d.suffix, err = v.Schema().ParseName(suffix.DN); err != nil {
		return err
	}
	return d.alignIndexes(v)
}

// Close waits for running requests and closes the store.
func (d *Directory) Close() (err error) {
	if d.node != nil {
		err = d.node.Close()
	}
	return errors.Join(err, d.store.Close())
}

// Suffix returns the DN at the top of the tree.
func (d *Directory) Suffix() string { return d.suffix.String() }

// Ready returns nil while the directory can read and write. A node
// of a cluster stays ready through an election, and until its copy is stale.
func (d *Directory) Ready() error {
	v, err := d.store.View()
	if err != nil {
		return err
	}
	v.Release()
	return cmp.Or(d.store.Healthy(), d.fresh())
}

// fresh returns nil if the store may be trusted with credentials, as a single node's always is.
func (d *Directory) fresh() error {
	if d.node == nil {
		return nil
	}
	return translate(d.node.Fresh())
}

// Verify reports each disagreement between records and indexes, and returns the number of entries.
func (d *Directory) Verify(ctx context.Context, report func(problem string)) (entries int, err error) {
	v, err := d.store.View()
	if err != nil {
		return 0, err
	}
	defer v.Release()
	return v.Verify(ctx, report)
}
