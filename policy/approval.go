package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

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

// OperationSight says how an actor stands to a pending operation.
type OperationSight struct {
	Maker                         place.ID
	OverseesMaker, OverseesTarget bool // as they were, and as they are
	MayCheck                      bool
}

// MayKnowOf decides whether a pending operation exists for the actor.
func (a *Actor) MayKnowOf(op OperationSight) Decision {
	asChecker := a.May(Approve).Allowed() && op.OverseesMaker && (op.MayCheck || op.OverseesTarget)
	return denyIf(!a.is(Target{ID: op.Maker}) && !asChecker, ruleUnknownRequest)
}

// ChangesRights reports whether two states of an account differ in their rights. That counts the
// move of an administrator too, since its scope follows from where it sits. For a new account, before has no rights.
func ChangesRights(before, after Target) bool {
	was, is := before.Rights, after.Rights
	return was.Privileges != is.Privileges || was.Level != is.Level || was.HasLevel != is.HasLevel ||
		!slices.Equal(slices.Sorted(slices.Values(was.Domains)), slices.Sorted(slices.Values(is.Domains))) ||
		after.IsAdministrator() && before.parent() != after.parent()
}

// ChangesReach reports whether a container that moves enters or leaves the actor's scope, or takes the actor along.
func (a *Actor) ChangesReach(container Target, to place.Path) bool {
	return a.Account.Above.Has(container.ID) || a.InScope(container.Above) != a.InScope(to)
}

// SetsAdministratorCredential reports whether a new credential of that account would let the actor act as another administrator.
func (a *Actor) SetsAdministratorCredential(account Target) bool {
	return account.IsAdministrator() && !a.is(account)
}
