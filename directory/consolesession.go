package directory

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"time"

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
func (d *Directory) Logon(ctx context.Context, req BindRequest) (token string, err error) {
	req.console, req.Credential, req.AcceptMustChange = true, PasswordOnly, false
	c, err := d.Bind(ctx, req)
	if err != nil {
		return "", err
	}
	return c.sessionToken, nil
}

func (v *viewer) beginConsoleSession(c *Caller, s *effectiveRights) (*Caller, error) {
	if err := refusal(s.actor.May(policy.Logon)); err != nil {
		return nil, err
	}
	if limit := s.limits.MaxConcurrent; limit > 0 && len(v.consoleSessions())+len(v.sessionsIn(poolInteractive)) >= limit {
		return nil, errPoolFull
	}
	c.sessionToken = rand.Text() + rand.Text()
	return c, nil
}

func (w *writer) storeConsoleSession(c *Caller) {
	consoleSessions.Put(w.tx, sessionName(c.sessionToken), consoleSession{c.account, c.serial.Load(), c.origin, w.now, w.now})
}

// consoleSessions returns the stored sessions that still hold, by name.
func (v *viewer) consoleSessions() map[string]consoleSession {
	live, limits := map[string]consoleSession{}, v.sessionLimits(poolInteractive)
	for name, s := range consoleSessions.All(v.View) {
		if !limits.haveEnded(s.Started, s.Used, v.now) && v.credentialHolds(v.Entry(s.Account), s.Serial) {
			live[name] = s
		}
	}
	return live
}

func (v *viewer) keepConsoleSession(c *Caller, s *effectiveRights) error {
	stored, ok := consoleSessions.Get(v.View, sessionName(c.sessionToken))
	if !ok || s.limits.haveEnded(stored.Started, stored.Used, v.now) || !s.actor.May(policy.Logon).Allowed() {
		return errSessionEnded
	}
	return nil
}

// Resume returns the caller of a session that Logon began.
func (d *Directory) Resume(ctx context.Context, token string, origin Origin) (*Caller, error) {
	c := &Caller{origin: origin, dir: d, sessionToken: token}
	var stale bool
	look := func(v *viewer) error {
		stored, ok := consoleSessions.Get(v.View, sessionName(token))
		if !ok {
			return errSessionEnded
		}
		c.account = stored.Account
		c.serial.Store(stored.Serial)
		if err := v.admitReader(c); err != nil {
			return err
		}
		// Use is stored now and then, so a session may end up to a tenth of its idle time early.
		// That goes for a session with no idle time too, since the settings may give it one.
		unstored := v.now.Sub(stored.Used)
		stale = unstored > time.Minute || v.limits.IdleTimeout > 0 && unstored > v.limits.IdleTimeout/10
		return nil
	}
	err := d.inspect(ctx, look)
	if err != nil && FaultOf(err) == NotBound && d.catchUp(ctx) {
		err = d.inspect(ctx, look)
	}
	if err != nil {
		return nil, d.auditRead(WithOrigin(ctx, origin), nil, "resume", "", err)
	}
	if stale {
		d.logUnstored(d.touchSession(context.WithoutCancel(ctx), c))
	}
	return c, nil
}

func (d *Directory) touchSession(ctx context.Context, c *Caller) error {
	if d.follows() {
		return d.forward(ctx, c, "touchSession")
	}
	return d.store.Update(ctx, func(tx *store.Tx) error {
		w := d.newWriter(tx)
		w.editConsoleSession(c, func(s *consoleSession) { s.Used = w.now })
		return nil
	})
}

// editConsoleSession changes the caller's stored session, if it has one.
func (w *writer) editConsoleSession(c *Caller, change func(*consoleSession)) {
	if stored, ok := consoleSessions.Get(w.View, sessionName(c.sessionToken)); ok {
		change(&stored)
		consoleSessions.Put(w.tx, sessionName(c.sessionToken), stored)
	}
}

// Logoff ends the stored session of a caller that Resume gave.
func (d *Directory) Logoff(ctx context.Context, c *Caller) error {
	if d.follows() {
		return d.forward(ctx, c, "Logoff")
	}
	return d.write(ctx, c, "logoff", func(w *writer) error {
		w.event.Target = w.refTo(w.self)
		consoleSessions.Delete(w.tx, sessionName(c.sessionToken))
		return nil
	})
}

func (d *Directory) pruneSessions(ctx context.Context) error {
	return d.store.Update(ctx, func(tx *store.Tx) error {
		live := d.newWriter(tx).consoleSessions()
		for name := range consoleSessions.All(&tx.View) {
			if _, ok := live[name]; !ok {
				consoleSessions.Delete(tx, name)
			}
		}
		return nil
	})
}
