package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// Sight is visibility: how much of an entry exists for an actor.
type Sight uint8

// The degrees of sight.
const (
	Unseen Sight = iota // the entry must be treated as absent
	Bare                // a container on the way to something seen: classes, name and identifiers
	Full
)

// Memberships describes the groups that the actor belongs to, directly or
// through nesting. It is asked only when scope and privileges do not decide.
type Memberships interface {
	Has(group place.ID) bool
	AnyBelow(container place.ID) bool
}

// Sees says how much of the entry the actor sees.
func (a *Actor) Sees(t Target, groups Memberships) Sight {
	switch {
	case a.is(t):
		return Full
	case t.Kind.IsContainer():
		if a.reaches(t) {
			return Full
		}
		if a.leadsToOwnPlace(t.ID) || groups.AnyBelow(t.ID) {
			return Bare
		}
	case a.Oversees(t):
		return Full
	case t.Kind == place.Group && groups.Has(t.ID):
		return Full
	}
	return Unseen
}

func (a *Actor) leadsToOwnPlace(container place.ID) bool {
	return a.Account.Above.Has(container) ||
		slices.ContainsFunc(a.Scope, func(root place.Path) bool { return root.Has(container) })
}
