// Package foreign knows what other servers, and people, write in the files that are imported:
// which names are a server's own, how each bars an account, and what a slip in a value stands for.
package foreign

import (
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/ldif"
)

// vendorAttributes are other servers' own records, which mean nothing here.
var vendorAttributes = lowerSet(
	// OpenLDAP and its overlays.
	`entryCSN contextCSN pwdFailureTime pwdGraceUseTime pwdHistory pwdPolicySubentry pwdLastSuccess authTimestamp
	pwdAccountTmpLockoutEnd entryTtl entryExpireTimestamp`,
	// 389 DS.
	`aci entryid parentid entryUSN dsEntryDN nsParentUniqueId nsRole nsds5ReplConflict nscpEntryDN nsTombstoneCSN nsds50ruv
	nsruvReplicaLastModified nsds5agmtmaxcsn tombstoneNumSubordinates internalCreatorsName internalModifiersName
	internalModifyTimestamp passwordRetryCount retryCountResetTime passwordExpirationTime passwordExpWarned passwordHistory
	passwordGraceUserTime passwordAllowChangeTime pwdUpdateTime lastLoginTime lastLoginHistory nsSizeLimit nsTimeLimit
	nsLookThroughLimit nsIdleTimeout nsIDListScanLimit nsPagedSizeLimit`,
	// Active Directory and Samba.
	`instanceType badPwdCount badPasswordTime codePage countryCode lastLogoff lastLogon lastLogonTimestamp logonCount
	dSCorePropagationData isCriticalSystemObject systemFlags showInAdvancedViewOnly adminCount nTSecurityDescriptor
	replPropertyMetaData replUpToDateVector repsFrom repsTo dSASignature directReports managedObjects masteredBy
	msDs-masteredBy msDS-IsDomainFor serverReferenceBL msDFSR-ComputerReferenceBL rIDSetReferences rIDManagerReference
	fSMORoleOwner wellKnownObjects otherWellKnownObjects subRefs gPLink gPOptions creationTime forceLogoff lockoutDuration
	lockOutObservationWindow lockoutThreshold maxPwdAge minPwdAge minPwdLength pwdProperties pwdHistoryLength modifiedCount
	modifiedCountAtLastProm nextRid serverState uASCompat auditingPolicy nTMixedDomain oEMInformation localPolicyFlags
	ms-DS-MachineAccountQuota ms-DS-CreatorSID mS-DS-ConsistencyGuid msDS-Behavior-Version msDS-NcType msDS-GenerationId
	msDS-PerUserTrustQuota msDS-AllUsersTrustQuota msDS-PerUserTrustTombstonesQuota msDS-SupportedEncryptionTypes
	msDS-ExpirePasswordsOnSmartCardOnlyAccounts msDS-KeyVersionNumber msDS-LastKnownRDN lastKnownParent canonicalName
	servicePrincipalName operatingSystem operatingSystemVersion operatingSystemServicePack
	supplementalCredentials ntPwdHistory lmPwdHistory dBCSPwd`)

func lowerSet(lists ...string) map[string]bool {
	set := map[string]bool{}
	for _, name := range strings.Fields(strings.ToLower(strings.Join(lists, " "))) {
		set[name] = true
	}
	return set
}

// subentryClasses are those of a server's own records.
var subentryClasses = strings.Fields("nsTombstone ldapSubEntry subentry foreignSecurityPrincipal rIDSet")

// vendorClasses gives the class that takes the place of another server's, or "" for none.
var vendorClasses = map[string]string{
	"nscontainer": "container", "builtindomain": "container", "lostandfound": "container", "domaindns": "domain",
	"nsperson": "user",
	"glue":     "", "nsaccount": "", "nsorgperson": "", "nsmemberof": "", "inetuser": "",
}

// IsOwnAttribute takes a name in lower case.
func IsOwnAttribute(name string) bool { return vendorAttributes[name] }

// Substitute returns the class that takes the place of another server's, or "" for none.
func Substitute(class string) (substitute string, known bool) {
	substitute, known = vendorClasses[strings.ToLower(class)]
	return substitute, known
}

// IsSubentry knows a server's own record by its class.
func IsSubentry(rec *ldif.Record) bool {
	for _, a := range rec.Attributes {
		if len(a.Name) == len(attr.Class.Name) && strings.EqualFold(a.Name, attr.Class.Name) {
			return slices.ContainsFunc(a.Values, func(class string) bool {
				return slices.ContainsFunc(subentryClasses, func(own string) bool { return strings.EqualFold(own, strings.TrimSpace(class)) })
			})
		}
	}
	return false
}

// IsTombstone knows a deleted or conflicting entry of 389 DS by its name, which is no name here.
func IsTombstone(rec *ldif.Record) bool {
	const prefix = "nsuniqueid="
	return (rec.Kind == ldif.Content || rec.Kind == ldif.Add) && strings.EqualFold(rec.DN[:min(len(rec.DN), len(prefix))], prefix)
}

var secretName = regexp.MustCompile(`password|pwd|secret|key|hash|credential|pkcs12|tokenstate|pin$`)

// SoundsSecret reports whether an attribute's name, in lower case, suggests values that no message may show.
func SoundsSecret(name string) bool {
	return secretName.MatchString(name) && !strings.HasSuffix(name, "time") && name != "pwdlastset"
}
