package directory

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

// environment is what all requests to one directory share.
type environment struct {
	opts    Options // as it was opened; see rules
	store   *store.Store
	node    *cluster.Node // nil for a single node
	policy  policy.Policy
	suffix  schema.Name
	started time.Time

	current   atomic.Pointer[Options]
	secretKey secretKey
}

// newEnvironment takes options that have their defaults. The store and the suffix are still to be set.
func newEnvironment(opts Options) (*environment, error) {
	if opts.MaxLevel < 1 || opts.MaxLevel > policy.MaxLevel {
		return nil, fmt.Errorf("the top level must lie between 1 and %d", policy.MaxLevel)
	}
	env := &environment{opts: opts, policy: policy.Policy{TopLevel: opts.MaxLevel}, started: opts.Now()}
	env.setRules(&env.opts)
	return env, nil
}

// rules returns the options as the last reload left them. Read the fields that a reload replaces from here.
func (env *environment) rules() *Options { return env.current.Load() }

// setRules replaces the options for the requests that follow.
func (env *environment) setRules(opts *Options) { env.current.Store(opts) }

// fresh returns nil if the store may be trusted with credentials, as a single node's always is.
func (env *environment) fresh() error {
	if env.node == nil {
		return nil
	}
	return proto.Translate(env.node.Fresh())
}

// follows reports whether this is a node of a cluster that must leave writes to another.
func (env *environment) follows() bool { return env.node != nil && env.node.Leading() != nil }

// newViewer returns a viewer with no caller, which sees nothing but through Raw.
func (env *environment) newViewer(version *store.View) *viewer {
	return &viewer{Raw: rawView{version, env}, env: env, now: env.opts.Now()}
}

// inspect runs look on the latest version with no caller, so it must reveal nothing by itself.
func (env *environment) inspect(ctx context.Context, look func(*viewer) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	version, err := env.store.View()
	if err != nil {
		return proto.Translate(err)
	}
	defer version.Release()
	err = look(env.newViewer(version))
	if version.Err() != nil {
		return version.Err()
	}
	return proto.Translate(err)
}
