package pipeline

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// maxWriteAttempts bounds the retries of a write whose account keeps changing while its password is hashed.
const maxWriteAttempts = 4

// Pipeline takes requests to the store with the rights of their callers.
type Pipeline struct {
	*view.Env
	Pools    session.Pools
	Upstream write.Upstream

	// AnonymousAuditLimiter bounds the audited refusals of anonymous callers, who could otherwise fill the disk.
	AnonymousAuditLimiter *ratelimit.Limiter
	logLimiter            *ratelimit.Limiter // log lines on one lasting fault

	operations map[string]operationRow // by their name on the wire

	// The pipeline's own calls to the leader.
	RefusalOp *Operation[RefusalRecord, *proto.Error]
	GlobalOp  *Operation[GlobalEvent, None]
}

// New returns a pipeline whose upstream and operations are still to be set.
func New(env *view.Env) *Pipeline {
	return &Pipeline{
		Env: env, operations: map[string]operationRow{},
		AnonymousAuditLimiter: &ratelimit.Limiter{Throttle: proto.Throttle{Failures: 10, Window: time.Minute}},
		logLimiter:            &ratelimit.Limiter{Throttle: proto.Throttle{Failures: 1, Window: time.Minute}},
	}
}

// RunAsSystem runs a task of the server in a transaction that the store has opened, or in a draft.
func (p *Pipeline) RunAsSystem(tx *store.Tx, task policy.SystemTask, op func(*write.Tx) error) error {
	_, err := write.Run(p.Env, p.Upstream, tx, func(w *write.Tx) error {
		w.ActAsSystem(policy.SystemActor{Task: task})
		return op(w)
	})
	return err
}

// WriteAsSystem runs a task of the server in the store's writer.
func (p *Pipeline) WriteAsSystem(ctx context.Context, task policy.SystemTask, op func(*write.Tx) error) error {
	return p.Store.Update(ctx, func(tx *store.Tx) error { return p.RunAsSystem(tx, task, op) })
}

// WritePromptly is WriteAsSystem for a task that gets store.ErrBusy rather than wait behind a bulk write.
func (p *Pipeline) WritePromptly(ctx context.Context, task policy.SystemTask, op func(*write.Tx) error) error {
	return p.Store.UpdatePromptly(ctx, func(tx *store.Tx) error { return p.RunAsSystem(tx, task, op) })
}

// Bulk runs a write that may outgrow memory, as a caller. Its steps are requests of their own: see [Step].
func (p *Pipeline) Bulk(ctx context.Context, c *session.Caller, op func(*write.Tx) error) error {
	err := p.Store.Bulk(ctx, func(tx *store.Tx) error {
		_, err := write.Run(p.Env, p.Upstream, tx, asCaller(c, "", new(write.PasswordChange), op))
		return err
	})
	if held, ok := errors.AsType[*write.HeldError](err); ok {
		return p.submit(ctx, c, held.Pending)
	}
	return err
}

// Write runs op in the store's writer with the rights that the caller has
// there. Its audit record, named by action, is committed with it.
func (p *Pipeline) Write(ctx context.Context, c *session.Caller, action string, op func(*write.Tx) error) error {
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
	return p.RecordRefusal(ctx, c, ev, proto.Translate(err))
}

func (p *Pipeline) attemptWrite(ctx context.Context, c *session.Caller, action string, op func(*write.Tx) error) (w *write.Tx, err error) {
	if c == nil {
		return nil, proto.ErrAnonymous
	}
	password := new(write.PasswordChange)
	for range maxWriteAttempts {
		err = p.Store.Update(ctx, func(tx *store.Tx) (err error) {
			w, err = write.Run(p.Env, p.Upstream, tx, asCaller(c, action, password, op))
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
	return w, proto.Refuse(proto.Busy, "the account keeps changing: try again")
}

// Step runs one request of a caller within a larger write, with its own checks and audit records.
func Step(outer *write.Tx, c *session.Caller, action string, password *write.PasswordChange, op func(*write.Tx) error) (*write.Tx, error) {
	return outer.Step(asCaller(c, action, password, op))
}

// asCaller gives op the rights that the caller has in the transaction.
func asCaller(c *session.Caller, action string, password *write.PasswordChange, op func(*write.Tx) error) func(*write.Tx) error {
	return func(w *write.Tx) error {
		w.Event.Action, w.Password = action, password
		if err := session.AdmitWith(w.Viewer, c, w.RightsOf(w.Raw.Entry(c.Account))); err != nil {
			return err
		}
		w.ActAs(c)
		if c.MustChange.Load() {
			// As an account with no rights it can change its password, and nothing else.
			w.Actor = w.Actor.WithoutRights()
		}
		return op(w)
	}
}

const maxPendingPerMaker = 500

// submit stores a guarded write, and returns the error that tells its maker so.
func (p *Pipeline) submit(ctx context.Context, c *session.Caller, held write.Pending) error {
	id := strings.ToLower(rand.Text()[:16])
	err := p.Write(ctx, c, "request", func(w *write.Tx) error {
		w.AboutPending(id, held, "")
		w.Event.Outcome = write.StatusPending
		open := 0
		for _, other := range write.OpenOperations.All(w.Raw.View) {
			if other.Maker.ID == held.Maker.ID {
				open++
			}
		}
		if open >= maxPendingPerMaker {
			return proto.Refuse(proto.LimitExceeded, "you have %d operations waiting for approval: withdraw some, or wait", open)
		}
		write.PutDocument(w, write.OpenOperations, id, held)
		w.Committed = func() { p.Options.Observer.Approval(write.StatusPending) }
		return nil
	})
	if err != nil {
		return err
	}
	return &proto.Error{Fault: proto.Unwilling, Pending: id, Message: "nothing is changed yet: the request waits for approval as pending operation " + id}
}
