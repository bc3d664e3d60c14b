package policy

import (
	"iter"
	"slices"

	"example.com/ambit/internal/place"
)

// Effect is what a write does to one entry, whatever the request was.
type Effect struct {
	Before, After *Target // nil for an entry that is made, and for one that is deleted
	Cause         Cause
	Former        *Target // a deleted entry that is made again, with the rights that it had

	Renamed  bool
	Written  []Aspect  // each part that ends up different
	PosixIDs []PosixID // that the entry gains

	// Below yields what lies below a container, as it was. Nil is nothing.
	Below iter.Seq[Target]
}

// Cause says how an effect came about. The zero cause needs every right.
type Cause uint8

// The causes, each needing less than the one before.
const (
	Requested        Cause = iota
	WithContainer          // it is deleted along with its container
	FollowsHolder          // it is an authenticator, and moves with its account
	FollowsReference       // it names an entry that is deleted or renamed
)

// PosixID is a uidNumber or a gidNumber.
type PosixID struct {
	Value   int64 // negative if it does not fit
	OfGroup bool  // it is a gidNumber

	Taken       bool     // another account of the domain has this uidNumber
	ProtectedBy []Target // the other protected groups that have this gidNumber
}

// maxPosixID is the highest number that every host takes as it is. A higher one may wrap round to 0.
const maxPosixID = 1<<32 - 2

func (e Effect) moves() bool { return e.Before.parent() != e.After.parent() }

// MayCause decides on one effect of a write by the actor. Every write, and every question about one, ends here.
func (a *Actor) MayCause(e Effect) Decision {
	switch {
	case e.Before == nil && e.After == nil:
		return Decision{}
	case e.Before == nil && e.Former != nil:
		return a.mayBringBack(e)
	case e.Before == nil:
		return a.mayMake(e)
	case e.After == nil && e.Cause == WithContainer:
		return a.MayDeleteAlong(*e.Before)
	case e.After == nil:
		return a.withAllBelow(a.MayDelete(*e.Before), e, a.MayDeleteAlong)
	case e.Cause == FollowsHolder && e.Before.Kind == place.Authenticator:
		return every(a.MayBringAlong(*e.Before), denyIf(!a.InScope(e.After.Above), ruleScope))
	case e.Cause == FollowsReference && !e.Renamed && !e.moves():
		return allowOnly(e.Written, ruleFollows, Members, Assignment, DomainScope)
	}
	return a.mayChange(e)
}

// allowOnly allows by a rule if nothing but those aspects is written.
func allowOnly(written []Aspect, rule Rule, allowed ...Aspect) Decision {
	if slices.ContainsFunc(written, func(aspect Aspect) bool { return !slices.Contains(allowed, aspect) }) {
		return Decision{}
	}
	return allow(rule)
}

func (a *Actor) mayMake(e Effect) Decision {
	blank := Target{Kind: e.After.Kind, Above: e.After.Above}
	decisions := []Decision{a.MayCreate(blank.Kind, blank.Above)}
	for _, aspect := range a.needingRights(e.Written, blank, *e.After) {
		decisions = append(decisions, a.MayWriteNew(blank, aspect))
	}
	return every(append(decisions, a.mayEndUpWith(blank, e))...)
}

func (a *Actor) mayChange(e Effect) Decision {
	before, after := *e.Before, *e.After
	decisions := []Decision{a.mayRelocate(e)}
	for _, aspect := range a.needingRights(e.Written, before, after) {
		decisions = append(decisions, a.MayWrite(before, aspect))
	}
	decisions = append(decisions, a.mayEndUpWith(before, e))
	for _, aspect := range e.Written {
		// The write may have changed the rights too: the account must be covered as it will be.
		if aspect.IsCredential() {
			decisions = append(decisions, a.MayWrite(after, aspect))
		}
	}
	return every(decisions...)
}

// needingRights leaves out the level that a new administrator inherits.
func (a *Actor) needingRights(written []Aspect, before, after Target) []Aspect {
	if before.IsAdministrator() || before.Rights.HasLevel || !after.IsAdministrator() || after.Rights.Level != a.Level {
		return written
	}
	return slices.DeleteFunc(slices.Clone(written), func(aspect Aspect) bool { return aspect == Level })
}

// mayRelocate decides on an effect's new name and place. One that has neither passes.
func (a *Actor) mayRelocate(e Effect) Decision {
	switch {
	case e.moves():
		from, to := e.Before.Above, e.After.Above
		return a.withAllBelow(every(a.MayMove(*e.Before, to), Valid(*e.After), allow(Granted)), e, func(t Target) Decision {
			return a.MayMoveAlong(t, slices.Concat(to, t.Above[len(from):]))
		})
	case e.Renamed:
		return a.withAllBelow(a.MayRename(*e.Before), e, a.MayRenameAbove)
	}
	return allow(Granted)
}

// withAllBelow lets a decision on a container stand if every entry below it passes too.
func (a *Actor) withAllBelow(decision Decision, e Effect, decide func(Target) Decision) Decision {
	if !decision.Allowed() || e.Below == nil || a.MayDoAll() && (!a.policy.MakerChecker || !a.NeedsChecker()) {
		return decision
	}
	for t := range e.Below {
		if below := decide(t); !below.Allowed() {
			return below
		}
	}
	return decision
}

// mayEndUpWith decides on the values that an entry gets, once the actor may write their attributes.
func (a *Actor) mayEndUpWith(before Target, e Effect) Decision {
	after := *e.After
	var decisions []Decision
	writes := func(aspect Aspect) bool { return slices.Contains(e.Written, aspect) }
	if writes(Level) && after.Rights.HasLevel {
		decisions = append(decisions, a.MayWriteLevel(after.Rights.Level))
	}
	if writes(Level) || writes(PrivilegeList) || writes(DomainScope) {
		decisions = append(decisions, a.MayChangeRights(before, after))
	}
	if holder := after.ties().Holder; holder != nil && writes(Assignment) {
		decisions = append(decisions, a.MayEquip(*holder))
	}
	for _, id := range e.PosixIDs {
		decisions = append(decisions, a.mayWritePosixID(id))
	}
	return every(append(decisions, allow(Granted))...)
}

// mayWritePosixID keeps an OU administrator from making an account stand for another on a host.
func (a *Actor) mayWritePosixID(id PosixID) Decision {
	limited := a.Account.Role() == roleOU
	return every(
		denyIf(limited && (id.Value <= 0 || id.Value > maxPosixID), rulePosixRoot),
		denyIf(limited && !id.OfGroup && id.Value < a.policy.MinPosixID, rulePosixRange),
		denyIf(limited && id.Taken, rulePosixTaken),
		a.mayReachInto(id.ProtectedBy),
	)
}

// MayBringPosixID decides on a number that an entry keeps while it moves to another domain.
func (a *Actor) MayBringPosixID(id PosixID) Decision { return a.mayReachInto(id.ProtectedBy) }
