package view

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// Env is what all requests to one directory share.
type Env struct {
	Options proto.Options // as it was opened; see rules
	Store   *store.Store
	Node    *cluster.Node // nil for a single node
	Policy  policy.Policy
	Suffix  schema.Name
	Started time.Time
	// LostCluster is set if the store is a node's, and the rest of that node is gone.
	LostCluster bool

	current   atomic.Pointer[proto.Options]
	secretKey secretKey
}

// NewEnv takes options that have their defaults. The store and the suffix are still to be set.
func NewEnv(opts proto.Options) (*Env, error) {
	if opts.MaxLevel < 1 || opts.MaxLevel > policy.MaxLevel {
		return nil, fmt.Errorf("the top level must lie between 1 and %d", policy.MaxLevel)
	}
	env := &Env{Options: opts, Policy: policy.Policy{TopLevel: opts.MaxLevel}, Started: opts.Now()}
	env.SetRules(&env.Options)
	return env, nil
}

// Rules returns the options as the last reload left them. Read the fields that a reload replaces from here.
func (env *Env) Rules() *proto.Options { return env.current.Load() }

// SetRules replaces the options for the requests that follow.
func (env *Env) SetRules(opts *proto.Options) { env.current.Store(opts) }

// Fresh returns nil if the store may be trusted with credentials, as a single node's always is.
func (env *Env) Fresh() error {
	switch {
	case env.LostCluster:
		return proto.Translate(cluster.ErrNoFolder)
	case env.Node == nil:
		return nil
	}
	return proto.Translate(env.Node.Fresh())
}

// Follows reports whether this is a node of a cluster that must leave writes to another.
func (env *Env) Follows() bool { return env.Node != nil && env.Node.Leading() != nil }

// NewViewer returns a viewer with no caller, which sees nothing but through Raw.
func (env *Env) NewViewer(version *store.View) *Viewer {
	return &Viewer{Raw: Raw{version, env}, Env: env, Now: env.Options.Now()}
}

// Inspect runs look on the latest version with no caller, so it must reveal nothing by itself.
func (env *Env) Inspect(ctx context.Context, look func(*Viewer) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	version, err := env.Store.View()
	if err != nil {
		return proto.Translate(err)
	}
	defer version.Release()
	err = look(env.NewViewer(version))
	if version.Err() != nil {
		return proto.Translate(version.Err())
	}
	return proto.Translate(err)
}
