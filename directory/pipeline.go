package directory

import (
	"context"
	"errors"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

// maxWriteAttempts bounds the retries of a write whose account keeps changing while its password is hashed.
const maxWriteAttempts = 4

// pipeline takes requests to the store with the rights of their callers.
type pipeline struct {
	*view.Env
	sessions session.Pools
	upstream write.Upstream

	// anonymousAuditLimiter bounds the audited refusals of anonymous callers, who could otherwise fill the disk.
	anonymousAuditLimiter *ratelimit.Limiter
	logLimiter            *ratelimit.Limiter // log lines on one lasting fault

	operations map[string]operationRow // by their name on the wire

	// The pipeline's own calls to the leader.
	refusalOp *operation[refusalRecord, *Error]
	globalOp  *operation[globalEvent, none]
}

// newPipeline returns a pipeline whose upstream and operations are still to be set.
func newPipeline(env *view.Env) *pipeline {
	return &pipeline{
		Env: env, operations: map[string]operationRow{},
		anonymousAuditLimiter: &ratelimit.Limiter{Throttle: Throttle{Failures: 10, Window: time.Minute}},
		logLimiter:            &ratelimit.Limiter{Throttle: Throttle{Failures: 1, Window: time.Minute}},
	}
}

// begin returns a transaction that has no caller yet.
func (p *pipeline) begin(tx *store.Tx) *write.Tx { return write.Begin(p.Env, p.upstream, tx) }

// writeAsSystem runs op in the store's writer with no caller, for what the server does on its own account.
func (p *pipeline) writeAsSystem(ctx context.Context, op func(*write.Tx) error) error {
	return p.Store.Update(ctx, func(tx *store.Tx) error { return op(p.begin(tx)) })
}

// write runs op in the store's writer with the rights that the caller has
// there. Its audit record, named by action, is committed with it.
func (p *pipeline) write(ctx context.Context, c *session.Caller, action string, op func(*write.Tx) error) error {
	w, err := p.attemptWrite(ctx, c, action, op)
	if err == nil {
		return nil
	}
	if held, ok := errors.AsType[*write.HeldError](err); ok {
		return p.submit(ctx, c, held.Pending)
	}
	ev := audit.Event{Action: action}
	if w != nil {
		ev = w.Event
	}
	return p.recordRefusal(ctx, c, ev, proto.Translate(err))
}

func (p *pipeline) attemptWrite(ctx context.Context, c *session.Caller, action string, op func(*write.Tx) error) (w *write.Tx, err error) {
	if c == nil {
		return nil, proto.ErrAnonymous
	}
	password := new(write.PasswordChange)
	for range maxWriteAttempts {
		err = p.Store.Update(ctx, func(tx *store.Tx) (err error) {
			w, err = p.step(tx, c, action, password, op)
			return err
		})
		if err == nil && w.Committed != nil {
			w.Committed()
		}
		if !errors.Is(err, write.ErrDeferred) {
			return w, err
		}
		if err := w.DeferredWork(ctx); err != nil {
			return w, err
		}
	}
	return w, proto.Refuse(Busy, "the account keeps changing: try again")
}

// step runs one request of a caller inside a transaction of the store, which may hold others.
func (p *pipeline) step(tx *store.Tx, c *session.Caller, action string, password *write.PasswordChange, op func(*write.Tx) error) (*write.Tx, error) {
	w := p.begin(tx)
	w.Event.Action, w.Password = action, password
	if err := enter(w, c); err != nil {
		return w, err
	}
	if err := op(w); err != nil {
		return w, err
	}
	return w, w.Finish()
}

// enter makes the writer act as the caller.
func enter(w *write.Tx, c *session.Caller) error {
	if err := session.AdmitWith(w.Viewer, c, w.RightsOf(w.Raw.Entry(c.Account))); err != nil {
		return err
	}
	w.ActAs(c)
	if c.MustChange.Load() {
		// As an account with no rights it can change its password, and nothing else.
		w.Actor = w.Actor.WithoutRights()
	}
	return nil
}
