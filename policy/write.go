package policy

import "example.com/ambit/internal/place"

// Aspect is an attribute group: a part of an entry that has its own rule for writing.
type Aspect uint8

// The aspects. All but General belong to accounts.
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
)

// MayWrite decides on writing one aspect of an existing entry. New rights must
// also pass [Actor.MayChangeRights].
func (a *Actor) MayWrite(t Target, aspect Aspect) Decision {
	if aspect != General && t.Kind != place.Account {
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
		return a.mayUse(unlockUser, t)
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
		return a.MayWrite(t, PasswordChangeWaiver)
	case PasswordChangeWaiver:
		if a.Privileges.has(setPassword) && !a.Privileges.has(updateUser) {
			return a.maySetCredential(setPassword, t)
		}
		return a.mayUse(updateUser, t)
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
	case General, LogonName, Password, PasswordChangeDemand, PasswordChangeWaiver:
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

func (a *Actor) maySetCredential(privilege Privileges, t Target) Decision {
	return every(a.mayUse(privilege, t), denyIf(!a.covers(t), ruleCover))
}
