package authn

import (
	"cmp"
	"context"
	"errors"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

var errUnstored = proto.Refuse(proto.Unavailable, "the store takes no writes, which this sign-in needs")

// commitBind gives the answer.
func (svc *Service) commitBind(ctx context.Context, a *Attempt, wasLocked bool) (*session.Caller, error) {
	if svc.Node != nil {
		return svc.commitBindInCluster(ctx, a, wasLocked)
	}
	c, verdict := svc.storeBind(ctx, a, wasLocked)
	if errors.Is(verdict, errUnstored) {
		return svc.decideUnstored(ctx, a, wasLocked)
	}
	return c, verdict
}

// storeBind decides a bind in the writer, so that of any number of parallel guesses
// only those before the lock learn anything. With errUnstored there is no verdict.
func (svc *Service) storeBind(ctx context.Context, a *Attempt, wasLocked bool) (c *session.Caller, verdict error) {
	early, err := svc.writeBind(context.WithoutCancel(ctx), a, wasLocked, func(w *write.Tx) error {
		c.Close()
		e := w.Raw.Entry(a.Account)
		c, verdict = svc.decide(w.Viewer, a, e, wasLocked)
		return svc.recordBind(w, a, e, c, verdict)
	})
	if early != nil {
		return early.caller, early.verdict
	}
	if err != nil {
		c.Close()
		svc.LogUnstored(err)
		return nil, errUnstored
	}
	return c, verdict
}

// decideUnstored answers a bind while the store takes no writes, unless it would have to store a session or spend a code.
func (svc *Service) decideUnstored(ctx context.Context, a *Attempt, wasLocked bool) (c *session.Caller, verdict error) {
	if !a.Right {
		svc.FailedBinds.Add(a.Request.Origin.Address, svc.Options.Now())
	}
	err := svc.Inspect(ctx, func(v *view.Viewer) error {
		c, verdict = svc.decide(v, a, v.Raw.Entry(a.Account), wasLocked)
		return nil
	})
	if err != nil || c != nil && (c.SessionToken != "" || a.Code.Token != 0) {
		c.Close()
		return nil, cmp.Or[error](err, errUnstored)
	}
	return c, verdict
}

func (svc *Service) decide(v *view.Viewer, a *Attempt, e *store.Entry, wasLocked bool) (*session.Caller, error) {
	c, verdict := svc.evaluateBind(v, a, e)
	if wasLocked && errors.Is(verdict, proto.ErrWrongPassword) {
		return nil, proto.ErrLocked // the password was not even looked at
	}
	return c, verdict
}

// evaluateBind decides a bind, and begins the session if it is one.
func (svc *Service) evaluateBind(v *view.Viewer, a *Attempt, e *store.Entry) (*session.Caller, error) {
	switch {
	case svc.lockOf(v, a, e).At != 0:
		return nil, proto.ErrLocked
	case !accepts(v, e, a.Code):
		return nil, proto.ErrWrongPassword
	case a.Refusal != "" && !a.Right:
		return nil, a.upstreamVerdict()
	case e == nil || !a.Right || e.Secrets.Serial != a.Serial:
		return nil, proto.ErrWrongPassword
	}
	if err := v.CheckAccountActive(e); err != nil {
		return nil, err
	}
	c := &session.Caller{Account: e.ID, Origin: a.Request.Origin, Pools: &svc.Pools, Remote: a.remote}
	c.Serial.Store(a.Serial)
	due, expiresIn := v.PasswordDue(e)
	due = cmp.Or(a.upstreamVerdict(), due)
	c.ExpiresIn = expiresIn
	if due != nil {
		if !a.Request.AcceptMustChange || due != proto.ErrMustChange && !a.Request.AcceptExpired {
			return nil, due
		}
		c.MustChange.Store(true)
	}
	s := v.RightsOf(e)
	if a.console {
		return session.BeginConsoleSession(v, c, s)
	}
	if err := session.Keep(v, c, s); err != nil {
		return nil, err
	}
	return c, nil
}

// recordBind stores what a bind changes, with its audit record.
func (svc *Service) recordBind(w *write.Tx, a *Attempt, e *store.Entry, c *session.Caller, verdict error) error {
	ev := audit.Event{Action: "bind", Origin: a.Request.Origin, Target: w.RefTo(e), Name: a.Name}
	if a.console {
		ev.Action = "logon"
	}
	why, refused := errors.AsType[*proto.Error](verdict)
	if !refused {
		if !a.answered || e != nil && w.Lock(e).At == 0 { // which may have changed since the backlog answered
			noteSuccess(w, a, e, c)
		}
		if a.Method == methodKey {
			return nil
		}
		ev.Actor, ev.Message = ev.Target, "by "+a.Method
		return w.Record(ev)
	}
	recorded := why
	if why == proto.ErrLocked && isSpared(w.Viewer, a, e) {
		recorded = proto.ErrWrongPassword // the account is not locked, whatever a stranger is told
	}
	ev = ev.Refused(recorded)
	ev.Rule = cmp.Or(ev.Rule, bindOutcome(recorded))
	if why != proto.ErrWrongPassword && why != proto.ErrLocked {
		return w.Record(ev)
	}
	switch failures := svc.FailedBinds; {
	case a.Late:
		ev.Message += "; answered earlier, by a node with no leader"
	case a.answered:
	case failures.Applies(ev.Origin.Address) && failures.Add(ev.Origin.Address, w.Now) == failures.Limit().Failures:
		ev.Message += "; the address is now throttled"
	}
	if svc.countFailure(w, a, e, why) {
		ev.Message += "; the account is now locked"
	}
	return w.Record(ev)
}

func noteSuccess(w *write.Tx, a *Attempt, e *store.Entry, c *session.Caller) {
	if e.Lock != (store.Lock{}) || a.Rehash != "" {
		e.Secrets.Password = cmp.Or(a.Rehash, e.Secrets.Password)
		putLock(w, e, store.Lock{})
	}
	spend(w, a.Code)
	noteActivity(w, e, a.Method)
	if c != nil && c.SessionToken != "" {
		storeConsoleSession(w, c)
	}
}

func noteActivity(w *write.Tx, e *store.Entry, method string) {
	if method != methodKey {
		write.PutDocument(w, view.LastLogons, view.DocumentKey(e.ID), w.Now.Unix())
	}
}
