package pipeline

import (
	"context"
	"encoding/json"
	"errors"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// RecordRefusal counts and audits a request that the directory has refused, and returns the answer to give.
func (p *Pipeline) RecordRefusal(ctx context.Context, c *session.Caller, ev audit.Event, err error) error {
	why, ok := errors.AsType[*proto.Error](err)
	if !ok || why.Fault == proto.Busy || why.Fault == proto.Unavailable {
		return err
	}
	if why.Rule != "" {
		p.Options.Observer.Denied(why.Rule)
	}
	ev.Origin = proto.OriginOf(ctx)
	if c != nil {
		ev.Origin = c.Origin
	} else if !p.AnonymousAuditLimiter.Allow(ev.Origin.Address, p.Options.Now()) {
		return err
	}
	if answer := p.storeRefusal(ctx, c, ev, why); answer != why {
		return answer
	}
	return err
}

// storeRefusal returns why, or the answer that must take its place.
func (p *Pipeline) storeRefusal(ctx context.Context, c *session.Caller, ev audit.Event, why *proto.Error) *proto.Error {
	if p.Follows() {
		return p.refusalOnLeader(ctx, c, ev, why)
	}
	p.LogUnstored(p.WriteAsSystem(context.WithoutCancel(ctx), policy.SignIn, func(w *write.Tx) error {
		if c != nil {
			ev.Actor = w.RefTo(w.Raw.Entry(c.Account))
		}
		if ev.Target != nil && ev.Target.ID == 0 {
			ev.Target = intended(w.Viewer, *ev.Target)
		}
		var guessed *store.Entry
		if proto.GuessedAccount(why) != 0 {
			guessed = w.Raw.Entry(proto.GuessedAccount(why))
		}
		if guessed != nil && guessed.Secrets.Password != "" && w.Lock(guessed).At != 0 {
			// Parallel guesses have locked it meanwhile, so the right one would get this answer too.
			why = proto.ErrOldUnchecked(why.Fault)
		}
		ev = ev.Refused(why)
		if w.CountFailure(guessed) {
			ev.Message += "; the account is now locked"
		}
		return w.Record(ev)
	}))
	return why
}

// intended returns what a refused Add is about: the entry that has the name, since
// only those who see that one may learn of it, or else the entry that would have been.
func intended(v *view.Viewer, m view.EntryRef) *view.EntryRef {
	if e := v.Raw.LookupUnchecked(m.Text); e != nil {
		return v.RefTo(e)
	}
	m.Text = audit.WithoutSecret(v, m.Text)
	return &m
}

// refusalOnLeader is storeRefusal on a follower.
func (p *Pipeline) refusalOnLeader(ctx context.Context, c *session.Caller, ev audit.Event, why *proto.Error) *proto.Error {
	stored, err := json.Marshal(ev) // gob would drop a level of 0
	var answer *proto.Error
	if err == nil {
		answer, err = p.RefusalOp.AskLeader(context.WithoutCancel(ctx), c, RefusalRecord{stored, why, proto.GuessedAccount(why)})
	}
	p.LogUnstored(err)
	if answer == nil {
		return why
	}
	return answer
}

// RefusalRecord is a refusal as it travels to the leader.
type RefusalRecord struct {
	Event   []byte // JSON
	Why     *proto.Error
	Guessed place.ID
}

// ServeRefusal stores another node's refusal. It returns nil if the answer stands.
func (p *Pipeline) ServeRefusal(ctx context.Context, c *session.Caller, r RefusalRecord) (*proto.Error, error) {
	var ev audit.Event
	if err := json.Unmarshal(r.Event, &ev); err != nil {
		return nil, err
	}
	if answer := p.storeRefusal(ctx, c, ev, proto.AsGuess(r.Why, r.Guessed)); answer != r.Why {
		return answer, nil
	}
	return nil, nil
}

// GlobalEvent concerns the whole directory, and changes none of it.
type GlobalEvent struct{ Action, Message string }

// RecordGlobal audits such an event. Its loss is logged, and stops nothing.
func (p *Pipeline) RecordGlobal(ctx context.Context, c *session.Caller, action, message string) {
	p.LogUnstored(p.GlobalOp.Call(ctx, c, GlobalEvent{action, message}))
}

// StoreGlobal is the leader's side of RecordGlobal.
func (p *Pipeline) StoreGlobal(ctx context.Context, c *session.Caller, ev GlobalEvent) error {
	return p.Write(ctx, c, ev.Action, func(w *write.Tx) error {
		w.Event.Global, w.Event.Message = true, ev.Message
		return nil
	})
}

// LogUnstored is for a record whose loss must not change the answer, as on a full disk.
func (p *Pipeline) LogUnstored(err error) {
	if err != nil && p.logLimiter.Allow(proto.Origin{}.Address, p.Options.Now()) {
		p.Options.Logger.Warn("audit records are not being stored", "error", err)
	}
}
