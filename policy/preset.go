package policy

// Preset is a usual set of privileges.
type Preset struct {
	Name, Title string
	Privileges  Privileges
}

// Presets lists the usual sets. Granting one grants its privileges, and nothing remembers the name.
func Presets() []Preset {
	const lookup = viewUser | viewGroup
	return []Preset{
		{"help-desk", "Help desk", adminLogon | lookup | updateUser | setPassword | enableUser | unlockUser | assignAuthenticator},
		{"domain-administrator", "Domain administrator", All &^ masterOnly},
		{"auditor", "Auditor", adminLogon | lookup | viewOther | viewAuthenticator | viewAudit | runReports},
		// It sets no credential, so it cannot ask as a maker and then approve.
		{"approver", "Approver", adminLogon | lookup | viewOther | viewAuthenticator | approveOperations},
		{"application-lookup", "Application lookup", lookup},
	}
}

// MayToggle decides on granting or revoking privileges of an account, as a Modify of just those would.
// Those that the account has are asked as a revocation only if it has them all.
func (a *Actor) MayToggle(t Target, p Privileges) Decision {
	after := t
	after.Rights.Privileges |= p
	if t.Rights.Privileges.has(p) {
		after.Rights.Privileges &^= p
	}
	if level, inherits := a.InheritedLevel(t, after); inherits {
		after.Rights.Level, after.Rights.HasLevel = level, true
	}
	return every(a.MayWrite(t, PrivilegeList), a.MayChangeRights(t, after))
}

// MayGrantSomewhere decides whether the actor could grant privileges to any account at all.
func (a *Actor) MayGrantSomewhere(p Privileges) Decision {
	return every(a.needs(setPrivileges), denyIf(!a.Privileges.has(p), ruleGrantHeld))
}
