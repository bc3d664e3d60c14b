package policy

// MayAssign decides on the authenticator's side of assigning, unassigning or resynchronising it.
func (a *Actor) MayAssign(token Target) Decision { return a.mayUse(assignAuthenticator, token) }

// MayEquip decides on assignment, from the account's side. An authenticator is a credential, so the account must be covered.
func (a *Actor) MayEquip(account Target) Decision {
	return a.maySetCredential(assignAuthenticator, account)
}

// MayRelease decides on deleting, moving or resynchronising an authenticator
// that has a holder. The actor may not see the holder, so every refusal reads the same.
func (a *Actor) MayRelease(holder Target) Decision {
	return denyIf(!a.MayEquip(holder).Allowed(), ruleAssigned)
}
