package policy

import "example.com/ambit/internal/place"

// NeedsChecker reports whether the actor's guarded writes wait for approval.
func (a *Actor) NeedsChecker() bool { return a.Account.ID != place.FirstID }

// MayCheck decides whether the actor may approve or reject what the maker asked for on the targets.
func (a *Actor) MayCheck(maker Target, targets []Target) Decision {
	inScope := true
	for _, t := range targets {
		inScope = inScope && a.reaches(t)
	}
	return every(
		a.needs(approveOperations),
		denyIf(a.Account.ID == maker.ID, ruleOwnRequest),
		denyIf(!a.Oversees(maker) || !a.sitsAbove(maker), ruleChecker),
		denyIf(!inScope, ruleScope),
	)
}

// MayStandAsChecker decides on an operation that its maker may have left to one
// checker. With none named, the ID is zero. [Actor.MayCheck] must allow it too.
func (a *Actor) MayStandAsChecker(named place.ID) Decision {
	return denyIf(named != 0 && named != a.Account.ID, ruleNamedChecker)
}

// MayActAsMaker decides on withdrawing an operation, and on listing or naming its checkers.
func (a *Actor) MayActAsMaker(maker place.ID) Decision {
	return denyIf(!a.is(Target{ID: maker}), ruleMakerOnly)
}

// sitsAbove follows the hierarchy: an OU, its parent, the domain, all domains, the first administrator.
func (a *Actor) sitsAbove(maker Target) bool {
	if maker.Above.Domain() == place.MasterID && maker.Above.IsDomain() && maker.Rights.Privileges.has(accessAllDomains) {
		return a.Account.ID == place.FirstID
	}
	return len(maker.Above) > 1 && a.InScope(maker.Above[:len(maker.Above)-1])
}

// MayTakeOverUnchecked decides on setting a credential while maker-checker is
// on. Whoever got the first administrator's would need no checker any more.
func (a *Actor) MayTakeOverUnchecked(account place.ID) Decision {
	return denyIf(account == place.FirstID && a.NeedsChecker(), ruleFirstUnchecked)
}
