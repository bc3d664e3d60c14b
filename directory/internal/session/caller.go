package session

import (
	"sync/atomic"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// Caller is an account that has proved its credential. It carries no rights:
// those are read for each request. A nil Caller is anonymous. A Caller is safe
// for concurrent use.
type Caller struct {
	Pools   *Pools
	Account place.ID
	Origin  proto.Origin
	Owner   bool          // of the files: needs no credential
	Remote  bool          // has come through another node, which keeps its session
	Serial  atomic.Uint64 // of the credential that it proved
	last    atomic.Pointer[view.EffectiveRights]

	Bound        atomic.Pointer[Live]
	SessionToken string // of a console session, in place of session
	MustChange   atomic.Bool
	SpentCode    string // the one-time code that followed the password
	ExpiresIn    time.Duration
}

// Owner returns the caller for whoever holds the files. It acts as the first administrator.
func Owner() *Caller {
	return &Caller{Account: place.FirstID, Owner: true, Origin: proto.Origin{Protocol: "local"}}
}

// Close ends the session that the bind began. It may be called on nil, and more than once.
func (c *Caller) Close() {
	if c == nil {
		return
	}
	if s := c.Bound.Load(); s != nil {
		c.Pools.End(s)
	}
}

// IsService reports whether the caller has a session of the service pool.
func (c *Caller) IsService() bool {
	s := c.Bound.Load()
	return s != nil && s.pool == view.PoolService
}

// SessionLeft serves directory.Caller.SessionLeft.
func (c *Caller) SessionLeft() (left time.Duration, limited bool) {
	if c == nil {
		return 0, false
	}
	s := c.Bound.Load()
	if s == nil || s.pool == view.PoolService || s.ends.Load() == 0 {
		return 0, false
	}
	return time.Duration(s.ends.Load() - s.now().UnixNano()), true
}

// AdmitWith gives the viewer the caller's present rights.
func AdmitWith(v *view.Viewer, c *Caller, s *view.EffectiveRights) error {
	if err := v.Env.Fresh(); err != nil && !c.Owner {
		return err
	}
	if !c.Owner && !v.CredentialHolds(s.Self, c.Serial.Load()) {
		return proto.Refuse(proto.NotBound, "the account or its credential has changed since this bind: bind again")
	}
	v.EffectiveRights = *s
	return Keep(v, c, s)
}

// Admit checks that a caller's credential and session still hold, and gives the viewer its rights.
func Admit(v *view.Viewer, c *Caller) error {
	if c == nil {
		return proto.ErrAnonymous
	}
	// With no write since the last request, the rights cannot have changed.
	s := c.last.Load()
	if s == nil || s.Sequence != v.Sequence() || s.Rules != v.Env.Rules() {
		s = v.RightsOf(v.Raw.Entry(c.Account))
		if v.Err() != nil {
			return v.Err()
		}
		c.last.Store(s)
	}
	if err := AdmitWith(v, c, s); err != nil || !c.MustChange.Load() {
		return err
	}
	return proto.ErrChangeFirst
}
