package policy

import "example.com/ambit/internal/place"

// Function is something that an administrator does to the system, not to one entry.
type Function uint8

// The functions.
const (
	Logon Function = 1 + iota
	ViewAudit
	ManageSessions
	ManageSettings
	Approve
	RunReports
)

var functionPrivileges = func() map[Function]Privileges {
	privileges := map[Function]Privileges{}
	for _, row := range privilegeTable {
		if row.function != 0 {
			privileges[row.function] = row.bit
		}
	}
	return privileges
}()

// May decides on a function. What it then shows or touches is limited to what the actor sees.
func (a *Actor) May(f Function) Decision {
	return every(denyIf(f == Logon && a.ServiceUser, ruleServiceUser), a.needs(functionPrivileges[f]))
}

// Oversees reports whether the actor sees an entry as its administrator, not
// merely as its own entry, its group or the path to those.
func (a *Actor) Oversees(t Target) bool {
	return a.reaches(t) && !a.isOutrankedBy(t) && (t.Kind.IsContainer() || a.needs(privilegesFor(t.Kind).view).Allowed())
}

// SeesAll reports whether no entry can be unseen by the actor.
func (a *Actor) SeesAll() bool {
	return a.Privileges.has(viewUser|viewGroup|viewOther|viewAuthenticator) &&
		a.Level == a.policy.TopLevel && a.InScope(place.Path{place.SuffixID})
}

// MayVerifyAudit decides on checking the audit log's hash chain, which runs over every record.
func (a *Actor) MayVerifyAudit() Decision {
	return every(a.May(ViewAudit), denyIf(!a.SeesAll(), ruleScope))
}

// OwnerTask is something that no privilege allows, since it hands out every secret.
type OwnerTask uint8

// The tasks of whoever owns the files.
const (
	Backup OwnerTask = 1 + iota
	Export
	ChangeNodes
)

var ownerRules = map[OwnerTask]Rule{Backup: ruleOwnerBackup, Export: ruleOwnerExport, ChangeNodes: ruleOwnerNodes}

// MayAsOwner decides on a task for a caller that does or does not own the files.
func MayAsOwner(task OwnerTask, isOwner bool) Decision {
	rule, known := ownerRules[task]
	return denyIf(!known || !isOwner, rule)
}

// MayImport decides on starting an import, which holds up other writes. Each of its records is decided by itself.
func (a *Actor) MayImport() Decision { return denyIf(a.Privileges&writePrivileges == 0, ruleImport) }
