package authn

import (
	"context"
	"slices"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/policy"
)

// Logon serves Directory.Logon.
func (svc *Service) Logon(ctx context.Context, req proto.BindRequest) (token string, err error) {
	req.Credential, req.AcceptMustChange = proto.PasswordOnly, false
	c, err := svc.signIn(ctx, req, true)
	if err != nil {
		return "", err
	}
	return c.SessionToken, nil
}

func storeConsoleSession(w *write.Tx, c *session.Caller) {
	write.PutDocument(w, session.ConsoleSessions, session.NameOf(c.SessionToken), session.ConsoleSession{Account: c.Account, Serial: c.Serial.Load(), Origin: c.Origin, Started: w.Now, Used: w.Now})
}

// Resume returns the caller of a session that Logon began.
func (svc *Service) Resume(ctx context.Context, token string, origin proto.Origin) (*session.Caller, error) {
	c := &session.Caller{Origin: origin, Pools: &svc.Pools, SessionToken: token}
	var stale bool
	look := func(v *view.Viewer) error {
		stored, ok := session.ConsoleSessions.Get(v.Raw.View, session.NameOf(token))
		if !ok {
			return session.ErrSessionEnded
		}
		c.Account = stored.Account
		c.Serial.Store(stored.Serial)
		if err := session.Admit(v, c); err != nil {
			return err
		}
		// Use is stored now and then, so a session may end up to a tenth of its idle time early.
		// That goes for a session with no idle time too, since the settings may give it one.
		unstored := v.Now.Sub(stored.Used)
		stale = unstored > time.Minute || v.Limits.IdleTimeout > 0 && unstored > v.Limits.IdleTimeout/10
		return nil
	}
	err := svc.Inspect(ctx, look)
	if err != nil && proto.FaultOf(err) == proto.NotBound && svc.CatchUp(ctx) {
		err = svc.Inspect(ctx, look)
	}
	if err != nil {
		return nil, svc.AuditRead(proto.WithOrigin(ctx, origin), nil, "resume", "", err)
	}
	if stale {
		svc.LogUnstored(svc.TouchSessionOp.Call(context.WithoutCancel(ctx), c, pipeline.None{}))
	}
	return c, nil
}

// TouchSession notes that a stored session is in use.
func (svc *Service) TouchSession(ctx context.Context, c *session.Caller, _ pipeline.None) error {
	return svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
		w.EditConsoleSession(c, func(s *session.ConsoleSession) { s.Used = w.Now })
		return nil
	})
}

// Logoff ends the stored session of a caller that Resume gave.
func Logoff(w *write.Tx, _ pipeline.None) error {
	w.Event.Target = w.RefTo(w.Self)
	write.DeleteDocument(w, session.ConsoleSessions, session.NameOf(w.Caller.SessionToken))
	return nil
}

// PruneSessions removes the stored sessions that have ended, and those that a node has ended to make room.
func (svc *Service) PruneSessions(ctx context.Context, _ *session.Caller, displaced []string) error {
	return svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
		live := session.LiveConsoleSessions(w.Viewer)
		for name, s := range session.ConsoleSessions.All(w.Raw.View) {
			_, holds := live[name]
			if holds && !slices.Contains(displaced, name) {
				continue
			}
			write.DeleteDocument(w, session.ConsoleSessions, name)
			if !holds {
				continue
			}
			ev := audit.Event{Action: "end-session", Target: w.RefTo(w.Raw.Entry(s.Account)), Message: "to make room in a full pool"}
			if err := w.Record(ev); err != nil {
				return err
			}
		}
		return nil
	})
}

// RemoveDisplaced takes the sessions that this node has ended to make room out of the store, and so off the other nodes.
// What fails is tried again at the next call.
func (svc *Service) RemoveDisplaced(ctx context.Context) {
	names := svc.Pools.Displaced()
	if len(names) == 0 {
		return
	}
	err := svc.PruneSessionsOp.Call(context.WithoutCancel(ctx), nil, names)
	if err == nil {
		svc.Pools.ForgetDisplaced(names)
	}
	svc.LogUnstored(err)
}
