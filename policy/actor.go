// Package policy decides what an account may see and do. Every rule of the
// administration model is decided here and nowhere else, by pure functions with
// no I/O, clock or result codes.
//
// Describe entries as [Target] values. [Policy.Actor] resolves an account's
// rights, once per request. [Actor.Sees] then says whether an entry exists for
// it, and the May methods return a [Decision] that names its rule.
package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// MaxLevel is the highest top level that a directory can have.
const MaxLevel = 255

// Policy holds the settings that the rules depend on.
type Policy struct {
	TopLevel int

	MinPosixID   int64 // the least uidNumber that an OU administrator writes
	MakerChecker bool  // some writes wait for approval
}

// Rights are what is stored on an account.
type Rights struct {
	Privileges Privileges
	Level      int
	HasLevel   bool
	Domains    []place.ID
}

// Target is an entry, as far as the rules need to know it.
type Target struct {
	ID     place.ID
	Kind   place.Kind
	Above  place.Path // from the suffix to the parent
	Rights Rights

	// Ties are needed to decide a write, and take work to find. Nil is none.
	Ties *Ties
}

// Ties are what else a write to an entry touches, seen or not.
type Ties struct {
	ProtectedBy []Target // the protected groups that it is in, through any nesting
	Holder      *Target  // of an assigned authenticator

	Locked     bool // by an administrator
	MustChange bool // its password
}

func (t Target) ties() Ties {
	if t.Ties == nil {
		return Ties{}
	}
	return *t.Ties
}

// IsAdministrator reports whether the entry is an account that holds a privilege.
func (t Target) IsAdministrator() bool { return t.ID == place.FirstID || t.Rights.Privileges != 0 }

func (t Target) parent() place.ID {
	if len(t.Above) == 0 {
		return 0
	}
	return t.Above[len(t.Above)-1]
}

// Role is the kind of an administrator.
type Role string

const (
	roleFirst     Role = "first"
	roleGlobal    Role = "global"
	roleDelegated Role = "delegated"
	roleOU        Role = "ou"
	roleUser      Role = "user"
)

// Role follows from where the account sits.
func (t Target) Role() Role {
	switch {
	case t.ID == place.FirstID:
		return roleFirst
	case !t.IsAdministrator():
		return roleUser
	case !t.Above.IsDomain():
		return roleOU
	case t.Above.Domain() == place.MasterID:
		return roleGlobal
	default:
		return roleDelegated
	}
}

// scope lists the containers that the account administers, each with all below it.
func (t Target) scope() []place.Path {
	suffix := place.Path{place.SuffixID}
	role := t.Role()
	switch {
	case role == roleUser:
		return nil
	case role == roleFirst, role == roleGlobal && t.Rights.Privileges.has(accessAllDomains):
		return []place.Path{suffix}
	}
	scope := []place.Path{t.Above}
	if role == roleDelegated {
		for _, domain := range t.Rights.Domains {
			if domain != t.Above.Domain() {
				scope = append(scope, suffix.Down(domain))
			}
		}
	}
	return scope
}

// Level returns the level in force. One stored above a lowered top level counts as the top.
func (p Policy) Level(t Target) int {
	if t.ID == place.FirstID {
		return p.TopLevel
	}
	return min(t.Rights.Level, p.TopLevel)
}

// Actor is an account with its effective rights. The zero Actor may do nothing.
type Actor struct {
	Account    Target
	Privileges Privileges // with the implied ones
	Level      int
	Scope      []place.Path

	ServiceUser bool // is set by whoever knows the account

	policy Policy
}

// Actor resolves the rights of an account.
func (p Policy) Actor(account Target) *Actor {
	a := &Actor{Account: account, Scope: account.scope(), policy: p}
	if account.IsAdministrator() {
		a.Privileges, a.Level = account.Rights.Privileges.withImplied(), p.Level(account)
	}
	if account.ID == place.FirstID {
		a.Privileges = All
	}
	return a
}

// WithoutRights returns the actor with no privilege and no scope. It keeps its
// level, which alone allows nothing, so that its own entry does not outrank it.
func (a *Actor) WithoutRights() *Actor {
	return &Actor{Account: a.Account, Level: a.Level, ServiceUser: a.ServiceUser, policy: a.policy}
}

// is reports whether the entry is the actor's own. The zero ID is nobody's.
func (a *Actor) is(t Target) bool { return t.ID != 0 && t.ID == a.Account.ID }

// InScope reports whether the container at the end of path is in the actor's scope.
func (a *Actor) InScope(path place.Path) bool {
	return slices.ContainsFunc(a.Scope, func(root place.Path) bool { return path.Has(root[len(root)-1]) })
}

func (a *Actor) reaches(t Target) bool {
	return a.InScope(t.Above) || t.Kind.IsContainer() && a.InScope(t.Above.Down(t.ID))
}

func (a *Actor) isOutrankedBy(t Target) bool {
	return t.IsAdministrator() && a.policy.Level(t) > a.Level
}

func (a *Actor) encloses(t Target) bool {
	return !slices.ContainsFunc(t.scope(), func(root place.Path) bool { return !a.InScope(root) })
}

// covers reports whether taking over the account would give the actor nothing new.
func (a *Actor) covers(t Target) bool {
	return a.Privileges.has(a.policy.Actor(t).Privileges) && a.encloses(t) && !a.isOutrankedBy(t)
}

func (a *Actor) needs(p Privileges) Decision {
	if p == 0 {
		return Decision{}
	}
	if p&needAllDomains != 0 {
		p |= accessAllDomains
	}
	if missing := p &^ a.Privileges; missing != 0 {
		return Decision{rule: rulePrivilege, about: missing}
	}
	return allow(Granted)
}
