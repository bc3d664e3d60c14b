package directory

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// caller is an account that has proved its credential. It carries no rights:
// those are read for each request. A nil Caller is anonymous. A Caller is safe
// for concurrent use.
type caller struct {
	pools   *sessionPools
	account place.ID
	origin  Origin
	owner   bool          // of the files: needs no credential
	remote  bool          // has come through another node, which keeps its session
	serial  atomic.Uint64 // of the credential that it proved
	last    atomic.Pointer[view.EffectiveRights]

	session      atomic.Pointer[session]
	sessionToken string // of a console session, in place of session
	mustChange   atomic.Bool
	spentCode    string // the one-time code that followed the password
	expiresIn    time.Duration
}

// ownerCaller returns the caller for whoever holds the files. It acts as the first administrator.
func ownerCaller() *caller {
	return &caller{account: place.FirstID, owner: true, origin: Origin{Protocol: "local"}}
}

// Close ends the session that the bind began. It may be called on nil, and more than once.
func (c *caller) Close() {
	if c == nil {
		return
	}
	if s := c.session.Load(); s != nil {
		c.pools.end(s)
	}
}

// IsService reports whether the caller has a session of the service pool.
func (c *caller) IsService() bool {
	s := c.session.Load()
	return s != nil && s.pool == view.PoolService
}

// admitWith gives the viewer the caller's present rights.
func admitWith(v *view.Viewer, c *caller, s *view.EffectiveRights) error {
	if err := v.Env.Fresh(); err != nil && !c.owner {
		return err
	}
	if !c.owner && !v.CredentialHolds(s.Self, c.serial.Load()) {
		return proto.Refuse(NotBound, "the account or its credential has changed since this bind: bind again")
	}
	v.EffectiveRights = *s
	return keepSession(v, c, s)
}

// WhoAmI describes the caller.
func (svc *authnService) WhoAmI(ctx context.Context, c *caller) (who Identity, err error) {
	err = svc.Inspect(ctx, func(v *view.Viewer) error {
		if err := admit(v, c); err != nil && !errors.Is(err, proto.ErrChangeFirst) {
			return err
		}
		who = v.Identity(v.Self)
		return nil
	})
	return who, err
}
