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

// names is in the order of the bits.
var names = strings.Fields(`
	view-user create-user update-user delete-user move-user set-password enable-user unlock-user
	set-service-user set-privileges set-level set-domain-scope
	view-group create-group update-group delete-group
	view-other manage-other
	view-authenticator import-authenticator assign-authenticator move-authenticator delete-authenticator
	create-ou update-ou delete-ou create-domain update-domain delete-domain
	admin-logon access-all-domains approve-operations run-reports view-audit manage-sessions manage-settings`)

const (
	// needAllDomains act only together with access-all-domains.
	needAllDomains = createDomain | updateDomain | deleteDomain | manageSettings
	masterOnly     = accessAllDomains | needAllDomains
)

// implications says which privileges bring a view privilege with them.
var implications = [...]struct{ anyOf, brings Privileges }{
	{createUser | updateUser | deleteUser | moveUser | setPassword | enableUser | unlockUser |
		setServiceUser | setPrivileges | setLevel | setDomainScope | assignAuthenticator, viewUser},
	{createGroup | updateGroup | deleteGroup, viewGroup},
	{manageOther, viewOther},
	{importAuthenticator | assignAuthenticator | moveAuthenticator | deleteAuthenticator, viewAuthenticator},
}

// ParsePrivilege returns the privilege with that name, in any letter case.
func ParsePrivilege(name string) (Privileges, bool) {
	for bit, known := range names {
		if strings.EqualFold(known, name) {
			return 1 << bit, true
		}
	}
	return 0, false
}

// Names lists the privileges in the set, in a fixed order.
func (p Privileges) Names() []string {
	var list []string
	for bit, name := range names {
		if p&(1<<bit) != 0 {
			list = append(list, name)
		}
	}
	return list
}

func (p Privileges) has(all Privileges) bool { return p&all == all }

func (p Privileges) withImplied() Privileges {
	for _, rule := range implications {
		if p&rule.anyOf != 0 {
			p |= rule.brings
		}
	}
	return p
}
