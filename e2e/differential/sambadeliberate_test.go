package differential

import (
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// This file holds every way in which Ambit differs from Samba on purpose.

func oneOf(list string) func(string) bool {
	names := strings.Fields(strings.ToLower(list))
	return func(name string) bool { return slices.Contains(names, strings.ToLower(name)) }
}

var (
	// isOwnValue is true where each server has its own value, so that only its presence counts.
	isOwnValue = oneOf(`objectGUID objectSid primaryGroupToken whenCreated whenChanged uSNCreated uSNChanged objectCategory createTimeStamp modifyTimeStamp
		minPwdLength pwdHistoryLength pwdProperties lockOutObservationWindow lockoutDuration lockoutThreshold`)

	// onlyInSamba is true of what Samba keeps for Windows on each entry.
	onlyInSamba = oneOf(`instanceType badPasswordTime lastLogoff logonCount codePage countryCode managedObjects`)

	onlyInAmbit = oneOf(`uid street lockoutTime`)

	isSecret = oneOf(`userPassword unicodePwd`)
)

func comparedInAD(name, value string) (form string, compared bool) {
	switch {
	case onlyInSamba(name), onlyInAmbit(name), strings.HasPrefix(name, "ambit"):
		return "", false
	case isOwnValue(name):
		return "", true
	case strings.Contains(strings.ToLower(value), "dc=corp"):
		return strings.ToLower(value), true
	}
	return value, true
}

func filtersAlike(name string) bool {
	return !onlyInSamba(name) && !onlyInAmbit(name) && !isSecret(name)
}
func writesAlike(dn, name string) bool {
	return filtersAlike(name) && !isOwnValue(name) && !oneOf(`cn ou objectClass sAMAccountName userPrincipalName userAccountControl pwdLastSet groupType primaryGroupID sAMAccountType`)(name)
}
func matchesAsText(name string) bool               { return true }
func ordersAlike(value string) bool                { return true }
func controlsAlike(oid string, critical bool) bool { return oid != "1.2.840.113556.1.4.528" }
func sameResult(ambit, samba uint16) bool          { return ambit == samba }
func isOutOfRange(samba answer) bool               { return samba.code == ldap.LDAPResultInvalidAttributeSyntax }
func withoutUsersContainer(dn string) string       { return strings.Replace(dn, ",CN=Users,", ",", 1) }
