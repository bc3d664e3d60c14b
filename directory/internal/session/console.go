package session

import (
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

// ConsoleSession is a logon to the console or the API. It is stored, so it outlives a restart.
type ConsoleSession struct {
	Account place.ID     `json:"account"`
	Serial  uint64       `json:"serial"`
	Origin  proto.Origin `json:"origin"`
	Started time.Time    `json:"started"`
	Used    time.Time    `json:"used"`
}

// ConsoleSessions are named by the hash of their token, which is itself never stored.
var ConsoleSessions = store.Collection[ConsoleSession]{Name: "console-session"}

// NameOf returns the name under which the session with that token is stored.
func NameOf(token string) string {
	hash := sha256.Sum256([]byte(token))
	return hex.EncodeToString(hash[:])
}

// BeginConsoleSession gives a caller the token of a new session, if it may log on and there is room.
func BeginConsoleSession(v *view.Viewer, c *Caller, s *view.EffectiveRights) (*Caller, error) {
	if err := proto.Refusal(s.Actor.May(policy.Logon)); err != nil {
		return nil, err
	}
	if err := c.Pools.admit(v, view.PoolInteractive, s.Limits.MaxConcurrent, c.Account, nil); err != nil {
		return nil, err
	}
	c.SessionToken = rand.Text() + rand.Text()
	return c, nil
}

// LiveConsoleSessions returns the stored sessions that still hold, by name.
func LiveConsoleSessions(v *view.Viewer) map[string]ConsoleSession {
	live, limits := map[string]ConsoleSession{}, v.SessionLimits(view.PoolInteractive)
	for name, s := range ConsoleSessions.All(v.Raw.View) {
		if !HasEnded(limits, s.Started, s.Used, v.Now) && v.CredentialHolds(v.Raw.Entry(s.Account), s.Serial) {
			live[name] = s
		}
	}
	return live
}

func keepConsoleSession(v *view.Viewer, c *Caller, s *view.EffectiveRights) error {
	name := NameOf(c.SessionToken)
	stored, ok := ConsoleSessions.Get(v.Raw.View, name)
	if !ok || c.Pools.isDisplaced(name) || HasEnded(s.Limits, stored.Started, stored.Used, v.Now) || !s.Actor.May(policy.Logon).Allowed() {
		return ErrSessionEnded
	}
	return nil
}
