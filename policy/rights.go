package policy

import (
	"slices"

	"example.com/ambit/internal/place"
)

// InheritedLevel returns the level that an account gets, if it becomes an administrator with none stored.
func (a *Actor) InheritedLevel(before, after Target) (level int, inherits bool) {
	return a.Level, !before.IsAdministrator() && after.IsAdministrator() && !after.Rights.HasLevel
}

// MayWriteLevel decides on the value of a level, on any account.
func (a *Actor) MayWriteLevel(level int) Decision {
	if level < 0 || level > a.policy.TopLevel {
		return invalid(ruleLevelRange)
	}
	return denyIf(level > a.Level, ruleLevelAbove)
}

// MayChangeRights decides on the difference between two states of an account.
// For a new account, before has no rights.
func (a *Actor) MayChangeRights(before, after Target) Decision {
	changed := before.Rights.Privileges ^ after.Rights.Privileges
	if foreign := changed &^ a.Privileges; foreign != 0 {
		return Decision{rule: ruleGrantHeld, about: foreign}
	}
	granted := changed & after.Rights.Privileges
	return every(
		denyIf(a.addsForeignDomain(before, after) || a.addsForeignDomain(after, before), ruleDomainScope),
		denyIf(granted != 0 && !a.encloses(after), ruleGrantScope),
		denyIf(a.isOutrankedBy(after), ruleLevelAbove),
		Valid(after),
	)
}

func (a *Actor) addsForeignDomain(from, to Target) bool {
	return slices.ContainsFunc(to.Rights.Domains, func(domain place.ID) bool {
		return !slices.Contains(from.Rights.Domains, domain) && !a.InScope(place.Path{place.SuffixID, domain})
	})
}

// Valid decides whether an account may have these rights in this place, whoever gave them.
func Valid(t Target) Decision {
	inMaster := t.Above.Domain() == place.MasterID
	if held := t.Rights.Privileges & masterOnly; held != 0 && (!inMaster || !t.Above.IsDomain()) {
		return Decision{Verdict: Invalid, rule: ruleMasterOnly, about: held}
	}
	domains := t.Rights.Domains
	if len(domains) > 0 && (inMaster || !t.Above.IsDomain() || slices.Contains(domains, place.MasterID)) {
		return invalid(ruleDomainScopePlace)
	}
	if t.Rights.Privileges != 0 && !t.Rights.HasLevel {
		return invalid(ruleLevelRequired)
	}
	return allow(ruleValid)
}
