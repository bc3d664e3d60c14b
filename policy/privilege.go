package policy

import "strings"

// Privileges is a set of privileges. Only their names are stored, so the bits may be renumbered.
type Privileges uint64

const (
	viewUser Privileges = 1 << iota
	createUser
	updateUser
	deleteUser
	moveUser
	setPassword
	enableUser
	unlockUser
	setServiceUser
	setPrivileges
	setLevel
	setDomainScope

	viewGroup
	createGroup
	updateGroup
	deleteGroup

	viewOther
	manageOther

	viewAuthenticator
	importAuthenticator
	assignAuthenticator
	moveAuthenticator
	deleteAuthenticator

	createOU
	updateOU
	deleteOU
	createDomain
	updateDomain
	deleteDomain

	adminLogon
	accessAllDomains
	approveOperations
	runReports
	viewAudit
	manageSessions
	manageSettings

	// All is every privilege.
	All Privileges = 1<<iota - 1
)

// privilegeRow is all that there is to know of one privilege.
type privilegeRow struct {
	bit          Privileges
	name, family string
	brings       Privileges // the view privileges that come with it
	limit        privilegeLimit
	function     Function // the function that it allows, if any
}

// privilegeLimit says who can hold a privilege.
type privilegeLimit uint8

const (
	anywhere       privilegeLimit = iota
	inMasterOnly                  // only an account directly in master
	withAllDomains                // the same, and it acts only together with access-all-domains
)

// privilegeTable has a row for each privilege, in the order in which they are listed.
var privilegeTable = []privilegeRow{
	{bit: viewUser, name: "view-user", family: "accounts"},
	{bit: createUser, name: "create-user", family: "accounts", brings: viewUser},
	{bit: updateUser, name: "update-user", family: "accounts", brings: viewUser},
	{bit: deleteUser, name: "delete-user", family: "accounts", brings: viewUser},
	{bit: moveUser, name: "move-user", family: "accounts", brings: viewUser},
	{bit: setPassword, name: "set-password", family: "accounts", brings: viewUser},
	{bit: enableUser, name: "enable-user", family: "accounts", brings: viewUser},
	{bit: unlockUser, name: "unlock-user", family: "accounts", brings: viewUser},
	{bit: setServiceUser, name: "set-service-user", family: "accounts", brings: viewUser},
	{bit: setPrivileges, name: "set-privileges", family: "accounts", brings: viewUser},
	{bit: setLevel, name: "set-level", family: "accounts", brings: viewUser},
	{bit: setDomainScope, name: "set-domain-scope", family: "accounts", brings: viewUser},

	{bit: viewGroup, name: "view-group", family: "groups"},
	{bit: createGroup, name: "create-group", family: "groups", brings: viewGroup},
	{bit: updateGroup, name: "update-group", family: "groups", brings: viewGroup},
	{bit: deleteGroup, name: "delete-group", family: "groups", brings: viewGroup},

	{bit: viewOther, name: "view-other", family: "other"},
	{bit: manageOther, name: "manage-other", family: "other", brings: viewOther},

	{bit: viewAuthenticator, name: "view-authenticator", family: "authenticators"},
	{bit: importAuthenticator, name: "import-authenticator", family: "authenticators", brings: viewAuthenticator},
	{bit: assignAuthenticator, name: "assign-authenticator", family: "authenticators", brings: viewAuthenticator | viewUser},
	{bit: moveAuthenticator, name: "move-authenticator", family: "authenticators", brings: viewAuthenticator},
	{bit: deleteAuthenticator, name: "delete-authenticator", family: "authenticators", brings: viewAuthenticator},

	{bit: createOU, name: "create-ou", family: "containers"},
	{bit: updateOU, name: "update-ou", family: "containers"},
	{bit: deleteOU, name: "delete-ou", family: "containers"},
	{bit: createDomain, name: "create-domain", family: "containers", limit: withAllDomains},
	{bit: updateDomain, name: "update-domain", family: "containers", limit: withAllDomains},
	{bit: deleteDomain, name: "delete-domain", family: "containers", limit: withAllDomains},

	{bit: adminLogon, name: "admin-logon", family: "system", function: Logon},
	{bit: accessAllDomains, name: "access-all-domains", family: "system", limit: inMasterOnly},
	{bit: approveOperations, name: "approve-operations", family: "system", function: Approve},
	{bit: runReports, name: "run-reports", family: "system", function: RunReports},
	{bit: viewAudit, name: "view-audit", family: "system", function: ViewAudit},
	{bit: manageSessions, name: "manage-sessions", family: "system", function: ManageSessions},
	{bit: manageSettings, name: "manage-settings", family: "system", limit: withAllDomains, function: ManageSettings},
}

var (
	masterOnly     = privilegesWhere(func(row privilegeRow) bool { return row.limit != anywhere })
	needAllDomains = privilegesWhere(func(row privilegeRow) bool { return row.limit == withAllDomains })

	// writePrivileges each allow some change to an entry.
	writePrivileges = privilegesWhere(func(row privilegeRow) bool { return row.brings != 0 || row.family == "containers" })
)

func privilegesWhere(keep func(privilegeRow) bool) (p Privileges) {
	for _, row := range privilegeTable {
		if keep(row) {
			p |= row.bit
		}
	}
	return p
}

var privilegesByName = func() map[string]Privileges {
	byName := map[string]Privileges{}
	for _, row := range privilegeTable {
		byName[row.name] = row.bit
	}
	return byName
}()

// ParsePrivilege returns the privilege with that name, in any letter case.
func ParsePrivilege(name string) (Privileges, bool) {
	if p, ok := privilegesByName[name]; ok {
		return p, true
	}
	for _, row := range privilegeTable {
		if strings.EqualFold(row.name, name) {
			return row.bit, true
		}
	}
	return 0, false
}

// Names lists the privileges in the set, in a fixed order.
func (p Privileges) Names() []string {
	var list []string
	for _, row := range privilegeTable {
		if p.has(row.bit) {
			list = append(list, row.name)
		}
	}
	return list
}

// Family names the part of the directory that a single privilege is about.
func (p Privileges) Family() string {
	family := privilegeTable[0].family
	for _, row := range privilegeTable {
		if p.has(row.bit) {
			family = row.family
		}
	}
	return family
}

func (p Privileges) has(all Privileges) bool { return p&all == all }

func (p Privileges) withImplied() Privileges {
	for i := range privilegeTable {
		if row := &privilegeTable[i]; p.has(row.bit) {
			p |= row.brings
		}
	}
	return p
}
