package directory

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
func (svc *authnService) Sessions(ctx context.Context, c *session.Caller) (list []Session, err error) {
	err = svc.Read(ctx, c, "sessions", func(v *view.Viewer) error {
		if err := proto.Refusal(v.Actor.May(policy.ManageSessions)); err != nil {
			return err
		}
		for _, s := range svc.Pools.OpenSessions(v) {
			if account := v.Follow(s.AccountID); account != nil {
				s.Account = v.DN(account)
				s.Own = s.Live != nil && s.Live == c.Bound.Load() || c.SessionToken != "" && s.ID == session.NameOf(c.SessionToken)
				list = append(list, s.Description)
			}
		}
		return nil
	})
	slices.SortFunc(list, func(a, b Session) int { return b.Started.Compare(a.Started) })
	return list, err
}

var errNoSuchSession = proto.Refuse(NoSuchEntry, "no such session")

// EndSession ends a session that Sessions listed.
func (svc *authnService) EndSession(ctx context.Context, c *session.Caller, id string) error {
	if svc.Follows() {
		return svc.endSessionOnLeader(ctx, c, id)
	}
	return svc.endSessionOp.Call(ctx, c, id)
}

// endSessionHere ends a session that is stored, or that the leader keeps.
func (svc *authnService) endSessionHere(w *write.Tx, id string) error {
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
			session.ConsoleSessions.Delete(w.Store, id)
		}
		return nil
	}
	return errNoSuchSession
}

// SessionCounts returns the number of live sessions in each pool.
func (svc *authnService) SessionCounts() map[string]int {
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
func (svc *authnService) SessionSettings(ctx context.Context, c *session.Caller) (limits SessionLimits, err error) {
	err = svc.Read(ctx, c, "settings", func(v *view.Viewer) error {
		if err = proto.Refusal(v.Actor.May(policy.ManageSettings)); err == nil {
			limits = v.SessionLimits(view.PoolInteractive)
		}
		return err
	})
	return limits, err
}

// setSessionSettings replaces the configured limits of the interactive pool. Nil goes back to them.
func setSessionSettings(w *write.Tx, limits *SessionLimits) error {
	w.Event.Target = w.RefTo(w.Raw.Container(place.SuffixID).Entry)
	if err := proto.Refusal(w.Actor.May(policy.ManageSettings)); err != nil {
		return err
	}
	return write.SetSessionLimits(w.Store, &w.Event, limits)
}
