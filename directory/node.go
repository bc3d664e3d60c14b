package directory

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/maintenance"
)

// DefaultMaxStale is how long a node that is cut off goes on honouring credentials.
const DefaultMaxStale = 5 * time.Minute

// ClusterOptions configure a node of a cluster.
type ClusterOptions struct {
	Version  string
	MaxStale time.Duration // 0 is DefaultMaxStale
	// ElectionTimeout is how long a leader may be silent. 0 is cluster.DefaultElectionTimeout.
	ElectionTimeout time.Duration
	// Lead, if set, is called each time the node becomes the leader. Its context ends with the leadership.
	Lead func(context.Context)
}

// InCluster reports whether the directory is a node of a cluster. It then takes
// no writes and honours no credential before [Directory.StartNode].
func (d *Directory) InCluster() bool { return d.env.Node != nil }

// StartNode has a node take part in its cluster, until stop or Close. It returns
// once the node has caught up, or ctx has ended. Call it after AttachUpstreams.
func (d *Directory) StartNode(ctx context.Context, opts ClusterOptions) (stop func() error, err error) {
	if d.env.Node == nil {
		return nil, maintenance.ErrSingleNode
	}
	if opts.MaxStale == 0 {
		opts.MaxStale = DefaultMaxStale
	}
	err = d.env.Node.Start(cluster.Config{
		Logger: d.env.Options.Logger, Version: opts.Version, MaxStale: opts.MaxStale, KeyFile: d.env.Options.SecretKeyFile,
		ElectionTimeout: opts.ElectionTimeout, Audit: d.maintenance.AuditMembership, Serve: d.pipeline.ServeForwarded,
		Lead: func(ctx context.Context) {
			if err := d.maintenance.AlignLeadersIndexes(); err != nil {
				d.env.Options.Logger.Warn("the indexes stay as they are", "error", err)
			}
			if opts.Lead != nil {
				opts.Lead(ctx)
			}
		},
	})
	if err != nil {
		return nil, err
	}
	d.env.Node.AwaitFresh(ctx)
	return d.env.Node.Close, nil
}

// InitCluster makes a single node that is not served the first of a cluster, with all its data.
func (d *Directory) InitCluster(ctx context.Context, seat cluster.Seat) (cluster.Seat, error) {
	if d.env.Node != nil {
		return seat, fmt.Errorf("this is already the node %s of a cluster", d.env.Node.Name)
	}
	node, err := cluster.Init(ctx, d.path, d.env.Store, seat, d.maintenance.FoundCluster)
	if err != nil {
		return seat, err
	}
	d.env.Node = node
	return node.Seat, nil
}

// JoinCluster makes a node at path, with the data of the cluster that gave the
// token. The path must be absent or empty, and gets no store on failure.
func JoinCluster(ctx context.Context, path string, seat cluster.Seat, token string, opts Options) (cluster.Seat, error) {
	if files, _ := os.ReadDir(path); len(files) > 0 {
		return seat, fmt.Errorf("%s is not empty, and a node that joins takes all its data from the cluster", path)
	}
	if err := os.MkdirAll(storePath(path), 0o700); err != nil {
		return seat, err
	}
	d, err := openStore(path, opts)
	if err == nil {
		seat, err = cluster.Join(ctx, path, d.env.Store, seat, token, d.env.Options.SecretKeyFile)
		err = errors.Join(err, d.Close())
	}
	if err != nil {
		_ = os.Remove(defaultKeyPath(path)) // if it got that far
		return seat, errors.Join(err, os.RemoveAll(storePath(path)))
	}
	return seat, nil
}

// RecoverCluster takes a node that is not served out of its cluster, with all
// that it has stored or logged. It becomes a single node, or else the first of a
// new cluster, with which no former member can talk.
func (d *Directory) RecoverCluster(ctx context.Context, single bool) (seat cluster.Seat, err error) {
	if d.env.Node != nil {
		if seat, err = d.env.Node.Seat, d.env.Node.Salvage(); err != nil {
			return seat, err
		}
	} else if !single || d.env.Store.Writable() == nil { // a recovery that was interrupted can be finished
		return seat, errors.New("this is a single node already")
	}
	if err := cluster.Leave(d.path, d.env.Store); err != nil {
		return seat, err
	}
	d.env.Node, d.env.LostCluster = nil, false
	err = d.maintenance.RecordMembership(ctx, "cluster-recover", "the node "+seat.Name+" goes on without the others")
	if err != nil || single {
		return seat, err
	}
	return d.InitCluster(ctx, seat)
}

// ClusterStatus describes the cluster as this node sees it, to a holder of manage-settings.
func (d *Directory) ClusterStatus(ctx context.Context, c *Caller) (status cluster.Status, err error) {
	return d.maintenance.ClusterStatus(ctx, c.inner())
}

// InviteNode returns a token with which one node can join. That node gets every secret, so it is for [Directory.Owner] alone.
func (d *Directory) InviteNode(ctx context.Context, c *Caller, lifetime time.Duration) (token string, err error) {
	return d.maintenance.InviteNode(ctx, c.inner(), lifetime)
}

// RemoveNode takes a node out of the cluster, for [Directory.Owner] alone.
func (d *Directory) RemoveNode(ctx context.Context, c *Caller, name string) error {
	return d.maintenance.RemoveNode(ctx, c.inner(), name)
}
