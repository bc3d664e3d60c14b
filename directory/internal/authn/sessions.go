package authn

import (
	"context"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Sessions lists the live sessions of the accounts that the caller sees, newest first.
func (svc *Service) Sessions(ctx context.Context, c *session.Caller) (list []session.Session, err error) {
	err = svc.Read(ctx, c, "sessions", func(v *view.Viewer) error {
		if err := proto.Refusal(v.Actor.May(policy.ManageSessions)); err != nil {
			return err
		}
		for _, s := range svc.Pools.OpenSessions(v) {
			if account := v.Follow(s.AccountID); account != nil {
				s.Account = v.DN(account)
				s.Own = s.Live != nil && s.Live == c.Bound.Load() || c.SessionToken != "" && s.ID == session.NameOf(c.SessionToken)
				list = append(list, s.Session)
			}
		}
		return nil
	})
	slices.SortFunc(list, func(a, b session.Session) int { return b.Started.Compare(a.Started) })
	return list, err
}

var errNoSuchSession = proto.Refuse(proto.NoSuchEntry, "no such session")

// EndSession ends a session that Sessions listed.
func (svc *Service) EndSession(ctx context.Context, c *session.Caller, id string) error {
	if svc.Follows() {
		return svc.endSessionOnLeader(ctx, c, id)
	}
	return svc.EndSessionOp.Call(ctx, c, id)
}

// EndSessionHere ends a session that is stored, or that the leader keeps.
func (svc *Service) EndSessionHere(w *write.Tx, id string) error {
	if err := proto.Refusal(w.Actor.May(policy.ManageSessions)); err != nil {
		return err
	}
	for _, s := range svc.Pools.OpenSessions(w.Viewer) {
		if s.ID != id || w.Follow(s.AccountID) == nil {
			continue
		}
		w.Event.Target = w.RefTo(w.Follow(s.AccountID))
		if s.Live != nil {
			w.Committed = func() { svc.Pools.End(s.Live) }
		} else {
			write.DeleteDocument(w, session.ConsoleSessions, id)
		}
		return nil
	}
	return errNoSuchSession
}

// SessionCounts returns the number of live sessions in each pool.
func (svc *Service) SessionCounts() map[string]int {
	counts := map[string]int{view.PoolInteractive: 0, view.PoolService: 0}
	_ = svc.Inspect(context.Background(), func(v *view.Viewer) error { // a closed directory has none
		for _, s := range svc.Pools.OpenSessions(v) {
			counts[s.Pool]++
		}
		return nil
	})
	return counts
}

// SessionSettings returns the limits of the interactive pool.
func (svc *Service) SessionSettings(ctx context.Context, c *session.Caller) (limits proto.SessionLimits, err error) {
	err = svc.Read(ctx, c, "settings", func(v *view.Viewer) error {
		if err = proto.Refusal(v.Actor.May(policy.ManageSettings)); err == nil {
			limits = v.SessionLimits(view.PoolInteractive)
		}
		return err
	})
	return limits, err
}

// SetSessionSettings replaces the configured limits of the interactive pool. Nil goes back to them.
func SetSessionSettings(w *write.Tx, limits *proto.SessionLimits) error {
	w.Event.Target = w.RefTo(w.Raw.Container(place.SuffixID).Entry)
	if err := proto.Refusal(w.Actor.May(policy.ManageSettings)); err != nil {
		return err
	}
	return write.SetSessionLimits(w, &w.Event, limits)
}

// endSessionOnLeader is EndSession on a follower. The session of a bind ends here, once the leader has agreed.
func (svc *Service) endSessionOnLeader(ctx context.Context, c *session.Caller, id string) error {
	for _, s := range slices.Concat(svc.Pools.List(view.PoolInteractive), svc.Pools.List(view.PoolService)) {
		if s.ID == id {
			err := svc.AllowEndingOp.Call(ctx, c, s.Account)
			if err == nil {
				svc.Pools.End(s)
			}
			return err
		}
	}
	return svc.EndSessionOp.Call(ctx, c, id)
}

// AllowEnding decides on ending a session that another node keeps, and audits that.
func AllowEnding(w *write.Tx, account place.ID) error {
	if err := proto.Refusal(w.Actor.May(policy.ManageSessions)); err != nil {
		return err
	}
	w.Event.Target = w.RefTo(w.Follow(account))
	if w.Event.Target == nil {
		return errNoSuchSession
	}
	return nil
}
