package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// SystemTask names what the server does with no account behind it.
type SystemTask string

// The tasks.
const (
	Init          SystemTask = "init"
	OfflineImport SystemTask = "offline-import"
	Rescue        SystemTask = "rescue"
	Upgrade       SystemTask = "upgrade"
	Sync          SystemTask = "upstream-sync"
	SignIn        SystemTask = "sign-in"      // counts failures, and renews an outdated hash
	Housekeeping  SystemTask = "housekeeping" // changes no entry
)

// SystemActor is the server, at one task. Its writes need no checker. The zero actor may change nothing.
type SystemActor struct {
	Task   SystemTask
	Domain place.ID // of a sync
}

// MayCause decides on one effect of the task.
func (s SystemActor) MayCause(e Effect) Decision {
	switch s.Task {
	case Init, OfflineImport, Rescue, Upgrade: // whoever runs these holds the files
		if e.After != nil && (e.Before == nil || ChangesRights(*e.Before, *e.After)) {
			return Valid(*e.After)
		}
		return allow(Granted)
	case Sync:
		return denyIf(!s.maySync(e), ruleSystem)
	case SignIn:
		inPlace := e.Before != nil && e.After != nil && !e.Renamed && !e.moves()
		return denyIf(!inPlace || !allowOnly(e.Written, Granted, Unlock, Password).Allowed(), ruleSystem)
	}
	return deny(ruleSystem)
}

// maySync holds an upstream to its own domain, where it grants nothing.
func (s SystemActor) maySync(e Effect) bool {
	if e.Cause == FollowsReference {
		return true
	}
	if e.Before == nil && e.After != nil && e.Former != nil {
		return s.mayReturn(*e.Former, *e.After)
	}
	for _, t := range []*Target{e.Before, e.After} {
		if t != nil && !s.reaches(*t) {
			return false
		}
	}
	return !slices.ContainsFunc(e.Written, func(aspect Aspect) bool {
		return aspect == PrivilegeList || aspect == Level || aspect == DomainScope || aspect == Protection
	})
}

func (s SystemActor) reaches(t Target) bool {
	return s.Task != Sync || t.ID == s.Domain || t.Above.Domain() == s.Domain
}

// MayBringAlong is [Actor.MayBringAlong] for the task.
func (s SystemActor) MayBringAlong(token Target) Decision {
	return denyIf(!s.reaches(token), ruleScope)
}

// MayAdopt decides whether a new account may join a group that lists its name. An upstream
// does not choose who is in a protected one, or in one of another domain.
func (s SystemActor) MayAdopt(group Target) Decision {
	if !s.reaches(group) {
		return deny(ruleScope)
	}
	return denyIf(s.Task == Sync && len(group.ties().ProtectedBy) > 0, ProtectedGroup)
}
