package differential

import (
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// This file holds every way in which Ambit differs from Samba on purpose. Two are kept out by
// what is asked: a name that Samba's schema lacks is Undefined in Ambit and false in Samba, and
// an attribute that Ambit does not publish cannot be written until it is defined.

func oneOf(list string) func(string) bool {
	names := strings.Fields(strings.ToLower(list))
	return func(name string) bool { return slices.Contains(names, strings.ToLower(name)) }
}

// What an entry holds.
var (
	// Each server has its own value of these, so only their presence counts. A computer's primary group is 513 in Ambit.
	isOwnValue = oneOf(`objectGUID objectSid primaryGroupToken primaryGroupID whenCreated whenChanged uSNCreated uSNChanged createTimeStamp
		modifyTimeStamp objectCategory canonicalName minPwdLength pwdHistoryLength pwdProperties lockoutDuration lockoutThreshold lockOutObservationWindow`)

	// Samba keeps or works out these for Windows, its security descriptors and its replication.
	onlyInSamba = oneOf(`instanceType badPasswordTime lastLogoff logonCount codePage countryCode managedObjects isCriticalSystemObject
		showInAdvancedViewOnly nTSecurityDescriptor replPropertyMetaData parentGUID sDRightsEffective allowedAttributes allowedAttributesEffective
		allowedChildClasses allowedChildClassesEffective msDS-KeyVersionNumber msDS-isRODC msDS-ResultantPSO`)

	// In Ambit uid is sAMAccountName, street is streetAddress, and lockoutTime is 0 where Samba has none.
	onlyInAmbit = oneOf(`uid street lockoutTime`)

	// These are as RFC 4512 and 4519 have them: name and postalAddress have subtypes, c is a code, and an entry has one structural class.
	asInTheRFCs = oneOf(`c name postalAddress registeredAddress structuralObjectClass subSchemaSubEntry attributeTypes objectClasses dITContentRules`)

	// Samba works these out only after the filter, and for more kinds of entry. Ambit lets a filter use them.
	isConstructed = oneOf(`canonicalName msDS-PrincipalName msDS-User-Account-Control-Computed msDS-UserPasswordExpiryTimeComputed
		primaryGroupToken tokenGroups tokenGroupsGlobalAndUniversal tokenGroupsNoGCAcceptable`)

	// No filter on a password is true or false in Ambit.
	isSecret = oneOf(`userPassword unicodePwd`)

	// Samba takes any bytes in these. Ambit holds them to their syntax, and compares no pictures or sounds.
	isStructured = oneOf(`audio photo jpegPhoto userCertificate userPKCS12 userSMIMECertificate cACertificate authorityRevocationList
		certificateRevocationList deltaRevocationList crossCertificatePair x500uniqueIdentifier supportedApplicationContext preferredDeliveryMethod`)

	// As in slapd, letter case counts in these.
	isCaseExact = oneOf(`homeDirectory unixHomeDirectory loginShell labeledURI telephoneNumber homePhone mobile pager`)
)

// comparedInAD is the part of a value that both servers must agree on.
func comparedInAD(e *ldap.Entry, name, value string) (form string, compared bool) {
	switch {
	case onlyInSamba(name), onlyInAmbit(name), strings.HasPrefix(name, "ambit"):
		return "", false
	case strings.HasPrefix(e.DN, "OU=") && (value == "top" || oneOf(`name whenCreated whenChanged uSNCreated uSNChanged`)(name)):
		return "", false // organizationalUnit is no class of Active Directory's own, so "*" gives what slapd's clients expect
	case isOwnValue(name):
		return "", true
	case strings.Contains(strings.ToLower(value), "dc=corp"):
		return strings.ToLower(value), true // each spells the types in a DN its own way
	}
	return value, true
}

// isAlike is true of the attributes that generated requests may name.
func isAlike(name string) bool {
	return name != "aNR" && // which in Ambit looks at names and mail alone
		!onlyInSamba(name) && !onlyInAmbit(name) && !asInTheRFCs(name) && !isConstructed(name) && !isSecret(name) && !isStructured(name)
}

// ordersAlike keeps >= and <= on text to ASCII names: Samba compares signed bytes, and Ambit code points.
func ordersAlike(name, value string) bool {
	return oneOf(`sAMAccountName userPrincipalName`)(name) && !strings.ContainsFunc(value, func(r rune) bool { return r < 'a' || r > 'z' })
}

// writesAlike leaves out the attributes that have rules of their own: names, states, and what only Ambit itself may set.
func writesAlike(name string) bool {
	return isAlike(name) && !isOwnValue(name) && !oneOf(`cn ou objectClass sAMAccountName userPrincipalName userAccountControl pwdLastSet
		accountExpires groupType sAMAccountType servicePrincipalName badPwdCount lastLogon lastLogonTimestamp`)(name)
}

// deletesAlike is false for a link: Samba deletes one that is not there, where Ambit answers 16 as for any attribute.
func deletesAlike(a adAttribute) bool { return a.syntax != syntaxDN }

// isOutOfRange is true where Samba refuses a value for its length. Ambit sets no such limits.
func isOutOfRange(samba answer) bool { return samba.code == ldap.LDAPResultInvalidAttributeSyntax }

// controlsAlike is true of the controls that are sent with a plain search.
func controlsAlike(oid string, critical bool) bool {
	switch strings.TrimPrefix(oid, "1.2.840.113556.1.4.") {
	case "528", "529", "1504": // Ambit has no notifications, extended DNs or attribute-scoped queries
		return false
	case "841", "2.16.840.1.113730.3.4.9": // DirSync and the list view need more than a plain search; they have tests of their own
		return false
	case "1.2.3.4": // Samba ignores an unknown control that has no value, even a critical one
		return !critical
	case "805", "1413", "1338", "1341": // Ambit refuses a critical control that does not fit the operation, or is for Windows's own servers
		return !critical
	}
	return true
}

// withoutUsersContainer moves Domain Users to where Ambit has it: directly in its domain.
func withoutUsersContainer(dn string) string { return strings.Replace(dn, ",CN=Users,", ",", 1) }
