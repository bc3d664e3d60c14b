package effects

import (
	"cmp"
	"slices"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

// operationsOf returns what maker-checker must take an effect for.
func (o *outcome) operationsOf(f effect) (operations []directory.Operation) {
	note := func(operation directory.Operation, holds bool) {
		if holds {
			operations = append(operations, operation)
		}
	}
	isAccount, account := f.entry().Kind == place.Account, o.credentialOf(f)
	note(directory.CreateUser, isAccount && f.kind == created)
	note(directory.DeleteUser, isAccount && f.kind == deleted)
	note(directory.AssignAuthenticator, f.attr == "ambitAssignedTo" && f.gained)
	note(directory.UnassignAuthenticator, f.attr == "ambitAssignedTo" && !f.gained)
	note(directory.ChangeRights, o.changesReach(f))
	note(directory.SetAdministratorCredential, account != 0 && account != o.actor.ID &&
		(o.before.byID[account].isAdministrator() || o.after.byID[account].isAdministrator()))
	return operations
}

func (o *outcome) changesReach(f effect) bool {
	switch {
	case f.changesRights():
		return true
	case f.kind != deleted && f.kind != moved && f.kind != carried:
		return false
	case f.was.Kind == place.OU && f.kind != deleted:
		return o.anyAdministrator(func(was, is rights) bool { return was.reaches(f.was.position()) != is.reaches(f.is.position()) })
	}
	return f.was.isAdministrator()
}

func (o *outcome) isGuarded(f effect, guards []directory.Operation) bool {
	return o.syncOf == 0 && o.actor.entry != nil && o.actor.ID != place.FirstID &&
		slices.ContainsFunc(o.operationsOf(f), func(operation directory.Operation) bool { return slices.Contains(guards, operation) })
}

func (o *outcome) approvalBreach(f effect) string {
	if o.approved == nil {
		return unless(!o.isGuarded(f, o.guards), "a guarded effect waits for approval")
	}
	c, isTarget := o.checker, !o.needsNoRight(f)
	inScope := (f.was == nil || c.reaches(f.was.position())) && (f.is == nil || c.reaches(f.is.position()))
	return cmp.Or(
		unless(!o.approved.ended, "an operation runs at most once, and not after it has ended"),
		unless(c.may("approve-operations") && !c.isInactive(), "a checker holds approve-operations"),
		unless(inScope || !isTarget, "a checker has the target in scope"),
		unless(o.actor.entry != nil && c.oversees(o.actor.entry) && c.isAbove(o.actor), "a checker sees the maker and sits higher"))
}

// needlessWait can tell only if nothing has changed since the maker asked.
func (o *outcome) needlessWait() string {
	if o.approved == nil || o.approved.asked != o.before || o.err != nil {
		return ""
	}
	return unless(slices.ContainsFunc(o.effects, func(f effect) bool { return o.isGuarded(f, o.approved.guards) }), "only what is guarded waits")
}
