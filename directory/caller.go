package directory

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Caller is an account that has proved its credential. It carries no rights:
// those are read for each request. A nil Caller is anonymous. A Caller is safe
// for concurrent use.
type Caller struct {
	dir     *Directory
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

// Owner returns the caller for whoever holds the files. It acts as the first administrator.
func (d *Directory) Owner() *Caller {
	return &Caller{dir: d, account: place.FirstID, owner: true, origin: Origin{Protocol: "local"}}
}

// Close ends the session that the bind began. It may be called on nil, and more than once.
func (c *Caller) Close() {
	if c == nil {
		return
	}
	if s := c.session.Load(); s != nil {
		c.dir.sessions.end(s)
	}
}

// MustChangePassword reports whether the caller can do nothing until it has changed its password.
func (c *Caller) MustChangePassword() bool { return c.mustChange.Load() }

// PasswordExpiresIn returns how long the password had left at the bind, or 0 if it does not expire.
func (c *Caller) PasswordExpiresIn() time.Duration { return c.expiresIn }

// IsService reports whether the caller has a session of the service pool.
func (c *Caller) IsService() bool {
	s := c.session.Load()
	return s != nil && s.pool == poolService
}

var errChangeFirst = &Error{Fault: Denied, Reason: MustChangePassword, Message: "change your password first"}

// credentialHolds reports whether a credential that was proved for an account, which may be nil, still counts.
func (v *viewer) credentialHolds(account *store.Entry, serial uint64) bool {
	return account != nil && account.Secrets.Serial == serial && v.checkAccountActive(account) == nil
}

// admit gives the viewer the caller's present rights.
func (v *viewer) admit(c *Caller, s *effectiveRights) error {
	if err := v.dir.fresh(); err != nil && !c.owner {
		return err
	}
	if !c.owner && !v.credentialHolds(s.self, c.serial.Load()) {
		return refuse(NotBound, "the account or its credential has changed since this bind: bind again")
	}
	v.effectiveRights = *s
	return v.keepSession(c, s)
}

// rightsOf takes nil, for an account that is gone.
func (v *viewer) rightsOf(account *store.Entry) *effectiveRights {
	s := &effectiveRights{sequence: v.Sequence(), rules: v.dir.rules(), self: account}
	if account != nil {
		s.actor = v.dir.policy.Actor(v.target(account))
		s.limits = v.sessionLimits(poolOf(account))
	}
	return s
}

// WhoAmI describes the caller.
func (d *Directory) WhoAmI(ctx context.Context, c *Caller) (who Identity, err error) {
	err = d.inspect(ctx, func(v *viewer) error {
		if err := v.admitReader(c); err != nil && !errors.Is(err, errChangeFirst) {
			return err
		}
		who = v.identity(v.self)
		return nil
	})
	return who, err
}
