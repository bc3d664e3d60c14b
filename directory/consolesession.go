package directory

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// consoleSession is a logon to the console or the API. It is stored, so it outlives a restart.
type consoleSession struct {
	Account place.ID  `json:"account"`
	Serial  uint64    `json:"serial"`
	Origin  Origin    `json:"origin"`
	Started time.Time `json:"started"`
	Used    time.Time `json:"used"`
}

// consoleSessions are named by the hash of their token, which is itself never stored.
var consoleSessions = store.Collection[consoleSession]{Name: "console-session"}

func sessionName(token string) string {
	hash := sha256.Sum256([]byte(token))
	return hex.EncodeToString(hash[:])
}

// Logon checks a password as Bind does, and begins a stored session for an
// interactive account that holds admin-logon. The token is what Resume takes.
func (svc *authnService) Logon(ctx context.Context, req BindRequest) (token string, err error) {
	req.Credential, req.AcceptMustChange = PasswordOnly, false
	c, err := svc.signIn(ctx, req, true)
	if err != nil {
		return "", err
	}
	return c.sessionToken, nil
}

func beginConsoleSession(v *view.Viewer, c *caller, s *view.EffectiveRights) (*caller, error) {
	if err := proto.Refusal(s.Actor.May(policy.Logon)); err != nil {
		return nil, err
	}
	if limit := s.Limits.MaxConcurrent; limit > 0 && len(liveConsoleSessions(v))+len(c.pools.sessionsIn(v, view.PoolInteractive)) >= limit {
		return nil, errPoolFull
	}
	c.sessionToken = rand.Text() + rand.Text()
	return c, nil
}

func storeConsoleSession(w *writer, c *caller) {
	consoleSessions.Put(w.tx, sessionName(c.sessionToken), consoleSession{c.account, c.serial.Load(), c.origin, w.Now, w.Now})
}

// liveConsoleSessions returns the stored sessions that still hold, by name.
func liveConsoleSessions(v *view.Viewer) map[string]consoleSession {
	live, limits := map[string]consoleSession{}, v.SessionLimits(view.PoolInteractive)
	for name, s := range consoleSessions.All(v.Raw.View) {
		if !sessionHasEnded(limits, s.Started, s.Used, v.Now) && v.CredentialHolds(v.Raw.Entry(s.Account), s.Serial) {
			live[name] = s
		}
	}
	return live
}

func keepConsoleSession(v *view.Viewer, c *caller, s *view.EffectiveRights) error {
	stored, ok := consoleSessions.Get(v.Raw.View, sessionName(c.sessionToken))
	if !ok || sessionHasEnded(s.Limits, stored.Started, stored.Used, v.Now) || !s.Actor.May(policy.Logon).Allowed() {
		return errSessionEnded
	}
	return nil
}

// Resume returns the caller of a session that Logon began.
func (svc *authnService) Resume(ctx context.Context, token string, origin Origin) (*caller, error) {
	c := &caller{origin: origin, pools: &svc.sessions, sessionToken: token}
	var stale bool
	look := func(v *view.Viewer) error {
		stored, ok := consoleSessions.Get(v.Raw.View, sessionName(token))
		if !ok {
			return errSessionEnded
		}
		c.account = stored.Account
		c.serial.Store(stored.Serial)
		if err := admit(v, c); err != nil {
			return err
		}
		// Use is stored now and then, so a session may end up to a tenth of its idle time early.
		// That goes for a session with no idle time too, since the settings may give it one.
		unstored := v.Now.Sub(stored.Used)
		stale = unstored > time.Minute || v.Limits.IdleTimeout > 0 && unstored > v.Limits.IdleTimeout/10
		return nil
	}
	err := svc.Inspect(ctx, look)
	if err != nil && FaultOf(err) == NotBound && svc.catchUp(ctx) {
		err = svc.Inspect(ctx, look)
	}
	if err != nil {
		return nil, svc.auditRead(WithOrigin(ctx, origin), nil, "resume", "", err)
	}
	if stale {
		svc.logUnstored(svc.touchSessionOp.Call(context.WithoutCancel(ctx), c, none{}))
	}
	return c, nil
}

// touchSession notes that a stored session is in use.
func (svc *authnService) touchSession(ctx context.Context, c *caller, _ none) error {
	return svc.writeAsSystem(ctx, func(w *writer) error {
		w.editConsoleSession(c, func(s *consoleSession) { s.Used = w.Now })
		return nil
	})
}

// editConsoleSession changes the caller's stored session, if it has one.
func (w *writer) editConsoleSession(c *caller, change func(*consoleSession)) {
	if stored, ok := consoleSessions.Get(w.Raw.View, sessionName(c.sessionToken)); ok {
		change(&stored)
		consoleSessions.Put(w.tx, sessionName(c.sessionToken), stored)
	}
}

// logoff ends the stored session of a caller that Resume gave.
func logoff(w *writer, _ none) error {
	w.event.Target = w.RefTo(w.Self)
	consoleSessions.Delete(w.tx, sessionName(w.caller.sessionToken))
	return nil
}

// pruneSessions removes the stored sessions that have ended.
func (svc *authnService) pruneSessions(ctx context.Context) error {
	return svc.writeAsSystem(ctx, func(w *writer) error {
		live := liveConsoleSessions(w.Viewer)
		for name := range consoleSessions.All(w.Raw.View) {
			if _, ok := live[name]; !ok {
				consoleSessions.Delete(w.tx, name)
			}
		}
		return nil
	})
}
