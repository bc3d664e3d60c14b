package policy

// MayAssign decides on the authenticator's side of assigning, unassigning or resynchronising it.
func (a *Actor) MayAssign(token Target) Decision {
	return every(a.mayUse(assignAuthenticator, token), a.mayTakeFromHolder(token))
}

// MayBringAlong decides whether an assigned authenticator follows an account that the actor moves.
func (a *Actor) MayBringAlong(token Target) Decision { return denyIf(!a.reaches(token), ruleScope) }

func (a *Actor) mayTakeFromHolder(t Target) Decision {
	if holder := t.ties().Holder; holder != nil {
		return a.MayRelease(*holder)
	}
	return allow(Granted)
}

// MayEquip decides on assignment, from the account's side. An authenticator is a credential, so the account must be covered.
func (a *Actor) MayEquip(account Target) Decision {
	return a.maySetCredential(assignAuthenticator, account)
}

// MayRelease decides on deleting, moving or resynchronising an authenticator
// that has a holder. The actor may not see the holder, so every refusal reads the same.
func (a *Actor) MayRelease(holder Target) Decision {
	decision := a.MayEquip(holder)
	if decision.Allowed() || decision.rule == ruleFirstUnchecked { // which only one who sees the holder gets
		return decision
	}
	return deny(ruleAssigned)
}
