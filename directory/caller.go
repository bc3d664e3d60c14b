package directory

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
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
	last    atomic.Pointer[effectiveRights]

	session      atomic.Pointer[session]
	sessionToken string // of a console session, in place of session
	mustChange   atomic.Bool
	spentCode    string // the one-time code that followed the password
	expiresIn    time.Duration
}

// effectiveRights is an account with its rights in one version of the store.
type effectiveRights struct {
	sequence uint64
	rules    *Options
	self     *store.Entry
	actor    *policy.Actor
	limits   SessionLimits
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
	return s != nil && s.pool == poolService
}

// credentialHolds reports whether a credential that was proved for an account, which may be nil, still counts.
func (v *viewer) credentialHolds(account *store.Entry, serial uint64) bool {
	return account != nil && account.Secrets.Serial == serial && v.checkAccountActive(account) == nil
}

// admitWith gives the viewer the caller's present rights.
func admitWith(v *viewer, c *caller, s *effectiveRights) error {
	if err := v.env.fresh(); err != nil && !c.owner {
		return err
	}
	if !c.owner && !v.credentialHolds(s.self, c.serial.Load()) {
		return proto.Refuse(NotBound, "the account or its credential has changed since this bind: bind again")
	}
	v.effectiveRights = *s
	return keepSession(v, c, s)
}

// rightsOf takes nil, for an account that is gone.
func (v *viewer) rightsOf(account *store.Entry) *effectiveRights {
	s := &effectiveRights{sequence: v.Sequence(), rules: v.env.rules(), self: account}
	if account != nil {
		s.actor = v.env.policy.Actor(v.target(account))
		s.limits = v.sessionLimits(poolOf(account))
	}
	return s
}

// WhoAmI describes the caller.
func (svc *authnService) WhoAmI(ctx context.Context, c *caller) (who Identity, err error) {
	err = svc.inspect(ctx, func(v *viewer) error {
		if err := admit(v, c); err != nil && !errors.Is(err, proto.ErrChangeFirst) {
			return err
		}
		who = v.identity(v.self)
		return nil
	})
	return who, err
}
