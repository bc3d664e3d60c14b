package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/approval"
	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/federation"
	"example.com/ambit/directory/internal/feed"
	"example.com/ambit/directory/internal/maintenance"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/reporting"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/transfer"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Errors of Open that have a likely remedy.
var (
	ErrNoStore    = errors.New("there is no store")
	ErrStoreInUse = store.ErrInUse
)

// ErrUnknownOutcome gives the words that the refusal of a write has if nobody can tell yet whether it will stand.
var ErrUnknownOutcome = store.ErrUnknownOutcome

// Directory is an open directory. It is safe for concurrent use.
type Directory struct {
	path     string
	env      *view.Env
	pipeline *pipeline.Pipeline
	ops      operations

	authn       *authn.Service
	approvals   *approval.Service
	transfer    *transfer.Service
	maintenance *maintenance.Service
	federation  *federation.Service
	feed        *feed.Service
	reporting   *reporting.Service
}

func storePath(data string) string { return filepath.Join(data, "store") }

func defaultKeyPath(data string) string { return filepath.Join(data, "secret.key") }

// Open opens the directory that Init made at path.
func Open(path string, opts Options) (*Directory, error) {
	if !store.Exists(storePath(path)) {
		return nil, fmt.Errorf("%w in %s", ErrNoStore, path)
	}
	d, err := openStore(path, opts)
	if err != nil {
		return nil, err
	}
	if d.env.Node, err = cluster.Open(path, d.env.Store); err == nil {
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
		if !errors.Is(err, ErrStoreInUse) {
			return s, err
		}
		time.Sleep(pause)
	}
	return nil, ErrStoreInUse
}

func openStore(path string, opts Options) (*Directory, error) {
	opts = proto.WithDefaults(opts)
	opts.SecretKeyFile = cmp.Or(opts.SecretKeyFile, defaultKeyPath(path))
	env, err := view.NewEnv(opts)
	if err != nil {
		return nil, err
	}
	env.Store, err = openWhenFree(storePath(path), store.Options{
		Logger: opts.Logger, MinFreeBytes: opts.MinFreeBytes, CacheBytes: opts.CacheBytes, Committed: opts.Observer.Committed,
	})
	if err != nil {
		return nil, fmt.Errorf("opening %s: %w", path, err)
	}
	return assemble(path, env), nil
}

// assemble builds the layers from the bottom up.
func assemble(path string, env *view.Env) *Directory {
	p := pipeline.New(env)
	d := &Directory{
		path: path, env: env, pipeline: p,
		authn: authn.New(p), approvals: &approval.Service{Pipeline: p}, transfer: &transfer.Service{Pipeline: p},
		maintenance: &maintenance.Service{Pipeline: p}, federation: &federation.Service{Pipeline: p},
	}
	d.feed = &feed.Service{Pipeline: p}
	d.reporting = &reporting.Service{Pipeline: p, Federation: d.federation}
	p.Upstream, d.authn.Router = d.federation, d.federation
	d.defineOperations()
	return d
}

func (d *Directory) start() error {
	v, err := d.env.Store.View()
	if err != nil {
		return err
	}
	defer v.Release()
	suffix := v.Container(place.SuffixID)
	if suffix == nil {
		return fmt.Errorf("%w: its set-up never finished", ErrNoStore)
	}
	d.env.LostCluster = d.env.Node == nil && v.Applied() > 0
	if d.env.Suffix, err = v.Schema().ParseName(suffix.DN); err != nil {
		return err
	}
	return d.maintenance.AlignIndexes(v)
}

// Close waits for running requests and closes the store.
func (d *Directory) Close() (err error) {
	if d.env.Node != nil {
		err = d.env.Node.Close()
	}
	return errors.Join(err, d.env.Store.Close())
}

// Suffix returns the DN at the top of the tree.
func (d *Directory) Suffix() string { return d.env.Suffix.String() }

// Ready returns nil while the directory can read and write. A node
// of a cluster stays ready through an election, and until its copy is stale.
func (d *Directory) Ready() error {
	v, err := d.env.Store.View()
	if err != nil {
		return err
	}
	v.Release()
	return cmp.Or(d.env.Store.Healthy(), d.env.Fresh())
}

// Damage returns what is known to be wrong with the files, with the remedy, or nil. A damaged directory is not ready.
func (d *Directory) Damage() error {
	switch {
	case d.env.LostCluster:
		return cluster.ErrNoFolder
	case d.env.Node != nil:
		return d.env.Node.Damage()
	}
	return d.env.Store.Damage()
}

// Verify reads all that is stored. It reports damage to a file, each disagreement between
// records and indexes, and a break in the audit log's chain. It returns the number of entries.
func (d *Directory) Verify(ctx context.Context, report func(problem string)) (entries int, err error) {
	if d.env.LostCluster {
		report(cluster.ErrNoFolder.Error())
	} else if d.env.Node != nil {
		if err := d.env.Node.Verify(); errors.Is(err, store.ErrDamaged) {
			report(err.Error())
		} else if err != nil {
			return 0, err
		}
	}
	v, err := d.env.Store.View()
	if err != nil {
		return 0, err
	}
	defer v.Release()
	return v.Verify(ctx, report)
}

// Reconfigure takes DefaultDomain, Passwords, Lockout, Throttle, Sessions,
// MakerChecker, MinPosixID, KeepDeleted and AuditRetention from opts, for the requests that follow, also
// on connections that are bound already. The other options stay as they were
// opened. A message, unless empty, goes to the audit log if that can be written.
func (d *Directory) Reconfigure(ctx context.Context, opts Options, message string) {
	next := d.env.Options
	next.DefaultDomain, next.AuditRetention = opts.DefaultDomain, opts.AuditRetention
	next.Passwords, next.Lockout, next.Throttle = opts.Passwords, opts.Lockout, opts.Throttle
	next.Sessions, next.MakerChecker, next.MinPosixID = opts.Sessions, opts.MakerChecker, opts.MinPosixID
	next.KeepDeleted = opts.KeepDeleted
	next = proto.WithDefaults(next)
	d.env.SetRules(&next)
	d.authn.FailedBinds.SetLimit(&next.Throttle)
	if message != "" {
		d.pipeline.RecordGlobal(ctx, session.Owner(), "reload", message)
	}
}

// Maintain removes what has had its time. A server calls it every minute or so.
func (d *Directory) Maintain(ctx context.Context) error {
	d.authn.RemoveDisplaced(ctx)
	if d.env.Follows() {
		return nil // the rest is for the leader
	}
	return errors.Join(
		d.maintenance.PruneAudit(ctx), d.maintenance.PruneDeleted(ctx), d.authn.PruneSessions(ctx, nil, nil),
		d.approvals.ExpirePending(ctx), d.feed.Prune(ctx),
	)
}

// CheckSecretKey reports a key file that is missing or wrong for the secrets in the store.
func (d *Directory) CheckSecretKey(ctx context.Context) error {
	return d.env.Inspect(ctx, func(v *view.Viewer) (err error) {
		if v.Raw.HasSecrets() {
			_, err = v.Raw.SealKey()
		}
		return err
	})
}
