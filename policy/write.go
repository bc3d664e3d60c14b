package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// Aspect is an attribute group: a part of an entry that has its own rule for writing.
type Aspect uint8

// The aspects. Those up to PublicKey belong to accounts, but for General.
const (
	General Aspect = 1 + iota
	LogonName
	PrivilegeList
	Level
	DomainScope
	ServiceUser
	Enablement
	Lock
	Unlock
	Password
	PasswordRemoval
	Key
	PasswordChangeDemand
	PasswordChangeWaiver
	PublicKey // an SSH key, a certificate, or another credential that an application checks

	Members    // of a group
	Protection // of a group
	Assignment // of an authenticator
)

// AppliesTo reports whether that kind of entry has the aspect.
func (aspect Aspect) AppliesTo(kind place.Kind) bool {
	switch aspect {
	case General:
		return true
	case Members, Protection:
		return kind == place.Group
	case Assignment:
		return kind == place.Authenticator
	}
	return kind == place.Account
}

// IsCredential reports whether writing the aspect changes what an account signs in with.
func (aspect Aspect) IsCredential() bool {
	return aspect == Password || aspect == PasswordRemoval || aspect == Key || aspect == ServiceUser || aspect == PublicKey
}

// MayWrite decides on writing one aspect of an existing entry. New rights must
// also pass [Actor.MayChangeRights].
func (a *Actor) MayWrite(t Target, aspect Aspect) Decision {
	if !aspect.AppliesTo(t.Kind) {
		return Decision{}
	}
	if (aspect == Password || aspect == Key) && a.is(t) {
		return allow(OwnCredential)
	}
	switch aspect {
	case General:
		return a.mayUse(privilegesFor(t.Kind).update, t)
	case LogonName:
		return a.MayRename(t)
	case PrivilegeList:
		return every(a.mayAlterStatus(t), a.mayUse(setPrivileges, t))
	case Level:
		return every(a.mayAlterStatus(t), a.mayUse(setLevel, t))
	case DomainScope:
		return every(a.mayAlterStatus(t), a.mayUse(setDomainScope, t))
	case Enablement:
		return every(a.mayAlterStatus(t), a.mayUse(enableUser, t))
	case Lock:
		return every(a.mayAlterStatus(t), a.mayUse(unlockUser, t))
	case Unlock:
		return every(a.mayUse(unlockUser, t), denyIf(a.is(t) && t.ties().Locked, ruleOwnRestriction))
	case Password:
		return a.maySetCredential(setPassword, t)
	case PasswordRemoval:
		return every(a.mayAlterStatus(t), a.maySetCredential(setPassword, t))
	case ServiceUser:
		// Either way it removes the credential, and with that the means to ask for another.
		return every(a.mayAlterStatus(t), a.maySetCredential(setServiceUser, t))
	case PasswordChangeDemand:
		if t.ID == place.FirstID && !a.is(t) {
			return protect(ruleFirst)
		}
		return a.mayAskForNewPassword(t)
	case PasswordChangeWaiver:
		return every(a.mayAskForNewPassword(t), denyIf(a.is(t) && t.ties().MustChange, ruleOwnRestriction))
	case PublicKey:
		return a.maySetCredential(updateUser, t)
	case Members:
		return every(a.mayUse(updateGroup, t), a.mayReachInto(t.ties().ProtectedBy))
	case Protection:
		return every(a.mayUse(updateGroup, t), a.needs(setPrivileges))
	case Assignment:
		return a.MayAssign(t)
	case Key:
		if a.Privileges.has(setServiceUser) {
			return a.maySetCredential(setServiceUser, t)
		}
		return a.maySetCredential(setPassword, t)
	}
	return Decision{}
}

// MayWriteNew decides on one aspect of an entry that has passed [Actor.MayCreate].
func (a *Actor) MayWriteNew(t Target, aspect Aspect) Decision {
	switch aspect {
	case General, LogonName, Password, PasswordChangeDemand, PasswordChangeWaiver, PublicKey, Members:
		return a.MayCreate(t.Kind, t.Above)
	case ServiceUser:
		return protect(ruleNewServiceUser)
	default:
		return a.MayWrite(t, aspect)
	}
}

func (a *Actor) mayUse(privilege Privileges, t Target) Decision {
	return every(a.needs(privilege), denyIf(!a.reaches(t), ruleScope), denyIf(a.isOutrankedBy(t), ruleLevel))
}

func (a *Actor) mayAskForNewPassword(t Target) Decision {
	if a.Privileges.has(setPassword) && !a.Privileges.has(updateUser) {
		return a.maySetCredential(setPassword, t)
	}
	return a.mayUse(updateUser, t)
}

// maySetCredential holds that signing in as the account would give the actor nothing new, here or in an application.
func (a *Actor) maySetCredential(privilege Privileges, t Target) Decision {
	if a.is(t) {
		return a.mayUse(privilege, t)
	}
	decision := every(a.mayUse(privilege, t), denyIf(!a.covers(t), ruleCover), a.mayReachInto(t.ties().ProtectedBy))
	if decision.Allowed() && a.policy.MakerChecker {
		return a.MayTakeOverUnchecked(t.ID)
	}
	return decision
}

// mayReachInto decides on a write that hands out what applications give to protected groups.
// The actor may not see those, so every refusal reads the same.
func (a *Actor) mayReachInto(protected []Target) Decision {
	beyond := func(group Target) bool { return !a.mayUse(updateGroup, group).Allowed() }
	return denyIf(slices.ContainsFunc(protected, beyond), ProtectedGroup)
}
