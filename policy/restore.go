package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// MayRestore decides on listing or restoring a deleted entry, given with the rights that it had.
func (a *Actor) MayRestore(former Target) Decision {
	kept := former.Kind == place.Account || former.Kind == place.Group
	return every(denyIf(!kept, ruleDefault), a.MayDelete(former), a.MayCreate(former.Kind, former.Above))
}

// mayBringBack decides on an entry that a restore makes. Its credential, and all
// that restricts it, come back as they were. The rest is judged as in a new entry.
func (a *Actor) mayBringBack(e Effect) Decision {
	e.Written = slices.DeleteFunc(slices.Clone(e.Written), func(aspect Aspect) bool {
		return slices.Contains([]Aspect{Enablement, Lock, Unlock, ServiceUser, Key, Protection}, aspect)
	})
	return every(a.MayRestore(*e.Former), a.mayMake(e))
}

// RestoredRights returns as much of a deleted account's rights as the actor could grant. Its level never rises.
func (a *Actor) RestoredRights(former Target) Rights {
	blank, after := Target{Kind: former.Kind, Above: former.Above}, former
	rights := &after.Rights
	rights.Level = a.policy.Level(former)
	rights.Privileges &= a.Privileges
	if !a.MayWrite(blank, PrivilegeList).Allowed() {
		rights.Privileges = 0
	}
	rights.Domains = slices.DeleteFunc(slices.Clone(rights.Domains), func(domain place.ID) bool {
		return !a.MayWrite(blank, DomainScope).Allowed() || !a.InScope(place.Path{place.SuffixID, domain})
	})
	inherits := after.IsAdministrator() && rights.Level == a.Level
	if rights.HasLevel && !inherits && !every(a.MayWrite(blank, Level), a.MayWriteLevel(rights.Level)).Allowed() {
		return Rights{}
	}
	if !a.MayChangeRights(blank, after).Allowed() {
		return Rights{}
	}
	return *rights
}

// mayReturn decides on an entry that its upstream lists again. It has no right that it did not have, nor a wider scope.
func (s SystemActor) mayReturn(former, after Target) bool {
	moved := after
	moved.Above = former.Above
	regains := !ChangesRights(former, moved) && former.Above.Domain() == s.Domain && MaySyncMove(former, after.Above).Allowed()
	return s.reaches(after) && (regains || !ChangesRights(Target{Above: after.Above}, after))
}
