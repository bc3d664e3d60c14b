package directory

import (
	"context"
	"errors"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

// recordRefusal counts and audits a request that the directory has refused, and returns the answer to give.
func (p *pipeline) recordRefusal(ctx context.Context, c *session.Caller, ev audit.Event, err error) error {
	why, ok := errors.AsType[*Error](err)
	if !ok || why.Fault == Busy || why.Fault == Unavailable {
		return err
	}
	if why.Rule != "" {
		p.Options.Observer.Denied(why.Rule)
	}
	ev.Origin = proto.OriginOf(ctx)
	if c != nil {
		ev.Origin = c.Origin
	} else if !p.anonymousAuditLimiter.Allow(ev.Origin.Address, p.Options.Now()) {
		return err
	}
	if answer := p.storeRefusal(ctx, c, ev, why); answer != why {
		return answer
	}
	return err
}

// storeRefusal returns why, or the answer that must take its place.
func (p *pipeline) storeRefusal(ctx context.Context, c *session.Caller, ev audit.Event, why *Error) *Error {
	if p.Follows() {
		return p.refusalOnLeader(ctx, c, ev, why)
	}
	p.logUnstored(p.writeAsSystem(context.WithoutCancel(ctx), func(w *write.Tx) error {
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

// logUnstored is for a record whose loss must not change the answer, as on a full disk.
func (p *pipeline) logUnstored(err error) {
	if err != nil && p.logLimiter.Allow(Origin{}.Address, p.Options.Now()) {
		p.Options.Logger.Warn("audit records are not being stored", "error", err)
	}
}
