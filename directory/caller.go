package directory

import (
	"context"
	"sync/atomic"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Caller is an account that has proved its credential. It carries no rights:
// those are read for each request. A nil Caller is anonymous. A Caller is safe
// for concurrent use.
type Caller struct {
	account place.ID
	origin  Origin
	owner   bool          // of the files: needs no credential
	serial  atomic.Uint64 // of the credential that it proved
	last    atomic.Pointer[standing]
}

// standing is an account with its rights in one version of the store.
type standing struct {
	sequence uint64
	self     *store.Entry
	actor    *policy.Actor
}

// Owner returns the caller for whoever holds the files. It acts as the first administrator.
func (d *Directory) Owner() *Caller {
	return &Caller{account: place.FirstID, owner: true, origin: Origin{Protocol: "local"}}
}

// Close ends what the bind began. It may be called on nil, and more than once.
func (c *Caller) Close() {
	if c != nil {
		c.last.Store(nil)
	}
}

// admit gives the viewer the caller's present rights.
func (v *viewer) admit(c *Caller, s *standing) error {
	if !c.owner && (s.self == nil || s.self.Secrets.Serial != c.serial.Load() || v.barred(s.self) != nil) {
		return refuse(NotBound, "the account or its credential has changed since this bind: bind again")
	}
	v.standing = *s
	return nil
}

func (v *viewer) standingOf(account place.ID) *standing {
	s := &standing{sequence: v.Sequence(), self: v.Entry(account)}
	if s.self != nil {
		s.actor = v.dir.policy.Actor(v.target(s.self))
	}
	return s
}

// WhoAmI describes the caller.
func (d *Directory) WhoAmI(ctx context.Context, c *Caller) (who Identity, err error) {
	err = d.read(ctx, c, func(v *viewer) error {
		who = Identity{
			DN: v.DN(v.self), Role: string(v.actor.Account.Role()),
			Level: v.actor.Level, Privileges: v.actor.Privileges.Names(),
		}
		for _, root := range v.actor.Scope {
			who.Scope = append(who.Scope, v.Container(root[len(root)-1]).DN)
		}
		return nil
	})
	return who, err
}
