package policy

import (
	"iter"
	"slices"

	"example.com/ambit/internal/place"
)

// Question is an action that someone might take, for [Actor.Explain].
type Question struct {
	Target Target
	To     place.Path // the new parent of a move; nil for a rename
	Groups Memberships
	Below  iter.Seq[Target] // what lies below a container; nil is nothing

	ActorInactive bool // the account that would act is disabled or has expired
	UpstreamOwned bool // the target is synced, and this action on it belongs to its upstream
}

// Action is something that can be asked about. Most are named as their privilege is.
type Action struct {
	Name   string
	kinds  []place.Kind // of the target; none for any
	decide func(*Actor, Question) Decision
}

// AppliesTo reports whether the action can be taken on that kind of entry.
func (act Action) AppliesTo(kind place.Kind) bool {
	return len(act.kinds) == 0 || slices.Contains(act.kinds, kind)
}

func on(kinds ...place.Kind) []place.Kind { return kinds }

func (a *Actor) mayView(q Question) Decision {
	t := q.Target
	switch {
	case a.Oversees(t):
		return allow(Granted)
	case a.Sees(t, q.Groups) == Full:
		return allow(ruleOwnEntries)
	case t.Kind.IsContainer():
		return deny(ruleScope)
	}
	return a.mayUse(privilegesFor(t.Kind).view, t)
}

func (a *Actor) mayUpdate(q Question) Decision { return a.MayWrite(q.Target, General) }

func (a *Actor) mayRemove(q Question) Decision {
	return a.MayCause(Effect{Before: &q.Target, Below: q.Below})
}

func (a *Actor) mayMoveOrRename(q Question) Decision {
	moved := q.Target
	if q.To != nil {
		moved.Above = q.To
	}
	return a.MayCause(Effect{Before: &q.Target, After: &moved, Renamed: true, Below: q.Below})
}

func (a *Actor) mayAssign(q Question) Decision {
	if q.Target.Kind == place.Account {
		return a.MayEquip(q.Target)
	}
	return a.MayAssign(q.Target)
}

func creating(kind place.Kind) func(*Actor, Question) Decision {
	return func(a *Actor, q Question) Decision { return a.MayCreate(kind, q.Target.Above.Down(q.Target.ID)) }
}

func writing(aspect Aspect) func(*Actor, Question) Decision {
	return func(a *Actor, q Question) Decision { return a.MayWrite(q.Target, aspect) }
}

// overseeing is for a function that reaches only the entries that the actor oversees.
func overseeing(f Function) func(*Actor, Question) Decision {
	return func(a *Actor, q Question) Decision {
		if d := a.May(f); !d.Allowed() || a.Oversees(q.Target) {
			return d
		}
		return every(a.mayView(q), deny(ruleScope))
	}
}

func using(f Function) func(*Actor, Question) Decision {
	return func(a *Actor, _ Question) Decision { return a.May(f) }
}

// Actions lists what can be asked about. Each is decided by the method that guards the real request.
func Actions() []Action {
	account, group, other, ou := on(place.Account), on(place.Group), on(place.Other), on(place.OU)
	inside, token := on(place.Domain, place.OU), on(place.Authenticator)
	return []Action{
		{"view", nil, (*Actor).mayView},
		{"update", nil, (*Actor).mayUpdate},
		{"move", nil, (*Actor).mayMoveOrRename},
		{"delete", nil, (*Actor).mayRemove},

		{"view-user", account, (*Actor).mayView},
		{"create-user", inside, creating(place.Account)},
		{"update-user", account, (*Actor).mayUpdate},
		{"delete-user", account, (*Actor).mayRemove},
		{"move-user", account, (*Actor).mayMoveOrRename},
		{"set-password", account, writing(Password)},
		{"set-api-key", account, writing(Key)},
		{"enable-user", account, writing(Enablement)},
		{"unlock-user", account, writing(Unlock)},
		{"lock-user", account, writing(Lock)},
		{"set-ssh-key", account, writing(PublicKey)},
		{"set-service-user", account, writing(ServiceUser)},
		{"set-privileges", account, writing(PrivilegeList)},
		{"set-level", account, writing(Level)},
		{"set-domain-scope", account, writing(DomainScope)},

		{"view-group", group, (*Actor).mayView},
		{"create-group", inside, creating(place.Group)},
		{"update-group", group, (*Actor).mayUpdate},
		{"set-members", group, writing(Members)},
		{"protect-group", group, writing(Protection)},
		{"delete-group", group, (*Actor).mayRemove},

		{"view-other", other, (*Actor).mayView},
		{"create-other", inside, creating(place.Other)},
		{"manage-other", other, (*Actor).mayUpdate},

		{"view-authenticator", token, (*Actor).mayView},
		{"import-authenticator", inside, creating(place.Authenticator)},
		{"assign-authenticator", on(place.Account, place.Authenticator), (*Actor).mayAssign},
		{"move-authenticator", token, (*Actor).mayMoveOrRename},
		{"delete-authenticator", token, (*Actor).mayRemove},

		{"create-ou", inside, creating(place.OU)},
		{"update-ou", ou, (*Actor).mayUpdate},
		{"delete-ou", ou, (*Actor).mayRemove},
		{"create-domain", on(place.Suffix), creating(place.Domain)},
		{"update-domain", on(place.Suffix, place.Domain), (*Actor).mayUpdate},
		{"delete-domain", on(place.Domain), (*Actor).mayRemove},

		{"admin-logon", nil, using(Logon)},
		{"view-audit", nil, overseeing(ViewAudit)},
		{"run-reports", nil, overseeing(RunReports)},
		{"approve-operations", nil, overseeing(Approve)},
		{"manage-sessions", nil, overseeing(ManageSessions)},
		{"manage-settings", nil, using(ManageSettings)},
	}
}

// Explain decides an action. As in a real request, a target that the actor does not see is refused first.
func (a *Actor) Explain(act Action, q Question) Decision {
	if act.decide == nil || !act.AppliesTo(q.Target.Kind) {
		return Decision{}
	}
	if q.ActorInactive {
		return deny(ruleInactive)
	}
	decision := act.decide(a, q)
	if decision.Allowed() && q.UpstreamOwned {
		return deny(ruleSynced)
	}
	if decision.Verdict == Protected && a.Sees(q.Target, q.Groups) == Unseen {
		return a.mayView(q)
	}
	return decision
}
