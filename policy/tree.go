package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// kindPrivileges names the privilege for each action on one kind of entry. Zero allows nobody.
type kindPrivileges struct{ view, create, update, move, remove Privileges }

func privilegesFor(kind place.Kind) kindPrivileges {
	switch kind {
	case place.Suffix:
		return kindPrivileges{update: updateDomain}
	case place.Domain:
		return kindPrivileges{0, createDomain, updateDomain, updateDomain, deleteDomain}
	case place.OU:
		return kindPrivileges{0, createOU, updateOU, updateOU, deleteOU}
	case place.Account:
		return kindPrivileges{viewUser, createUser, updateUser, moveUser, deleteUser}
	case place.Group:
		return kindPrivileges{viewGroup, createGroup, updateGroup, updateGroup, deleteGroup}
	case place.Other:
		return kindPrivileges{viewOther, manageOther, manageOther, manageOther, manageOther}
	case place.Authenticator:
		return kindPrivileges{viewAuthenticator, importAuthenticator, 0, moveAuthenticator, deleteAuthenticator}
	}
	return kindPrivileges{}
}

// MayDoAll reports whether no entry can be beyond the actor, so that a subtree need not be gone through.
func (a *Actor) MayDoAll() bool { return a.Privileges == All && a.SeesAll() }

// MayCreate decides on a new entry in the container at the end of parent.
func (a *Actor) MayCreate(kind place.Kind, parent place.Path) Decision {
	return every(a.needs(privilegesFor(kind).create), denyIf(!a.InScope(parent), ruleScope))
}

// MayDelete decides on deleting one entry. A protected group takes its flag along, or another could be made in its place.
func (a *Actor) MayDelete(t Target) Decision {
	decision := a.mayDisplace(t, privilegesFor(t.Kind).remove)
	if decision.Allowed() && slices.ContainsFunc(t.ties().ProtectedBy, func(group Target) bool { return group.ID == t.ID }) {
		return a.MayWrite(t, Protection)
	}
	if decision.Allowed() && t.Kind == place.Group {
		return a.mayReachInto(t.ties().ProtectedBy) // its members lose their protection, and a restore puts them back
	}
	return decision
}

// MayRename decides on giving an entry another name in the same place.
func (a *Actor) MayRename(t Target) Decision { return a.mayDisplace(t, privilegesFor(t.Kind).move) }

// MayMove decides on moving one entry into the container at the end of parent.
func (a *Actor) MayMove(t Target, parent place.Path) Decision {
	moved := t
	moved.Above = parent
	decision := every(a.MayRename(t), denyIf(!a.InScope(parent), ruleScope), denyIf(!a.covers(moved), ruleCover))
	if decision.Allowed() && t.Kind == place.Group && t.Above.Domain() != parent.Domain() {
		return a.MayWrite(t, Members) // its memberUid values now name other accounts
	}
	return decision
}

// MayMoveAlong decides on an entry inside a container that is being moved. The
// actor may not see that entry, so every refusal reads the same.
func (a *Actor) MayMoveAlong(t Target, parent place.Path) Decision {
	return denyIf(!a.MayMove(t, parent).Allowed(), ruleSubtree)
}

// MayDeleteAlong is MayMoveAlong for a container that is being deleted.
func (a *Actor) MayDeleteAlong(t Target) Decision {
	return denyIf(!a.MayDelete(t).Allowed(), ruleSubtree)
}

// MayRenameAbove decides on an entry inside a container that is being renamed.
// Its DN changes with the container's, which would lock out one that binds by DN.
func (a *Actor) MayRenameAbove(t Target) Decision { return denyIf(a.isOutrankedBy(t), ruleSubtree) }

func (a *Actor) mayDisplace(t Target, privilege Privileges) Decision {
	if t.ID == place.SuffixID || t.ID == place.MasterID {
		return protect(ruleFixedContainer)
	}
	return every(
		a.mayAlterStatus(t),
		a.needs(privilege),
		denyIf(!a.InScope(t.Above), ruleScope),
		denyIf(a.isOutrankedBy(t), ruleLevel),
		a.mayTakeFromHolder(t),
	)
}

// mayAlterStatus guards what nobody does to the first administrator or to themselves.
func (a *Actor) mayAlterStatus(t Target) Decision {
	if t.ID == place.FirstID {
		return protect(ruleFirst)
	}
	return denyIf(t.ID == a.Account.ID, ruleSelf)
}
