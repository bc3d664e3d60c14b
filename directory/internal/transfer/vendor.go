package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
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

// noEntry stands in vendorClasses for a class whose entries are a server's own records.
const noEntry = "-"

// vendorClasses gives the class that takes the place of another server's, or "" for none.
var vendorClasses = map[string]string{
	"nscontainer": "container", "builtindomain": "container", "lostandfound": "container", "domaindns": "domain",
	"computer": "user", "contact": "user", "nsperson": "user",
	"glue": "", "nsaccount": "", "nsorgperson": "", "nsmemberof": "", "inetuser": "",
	"nstombstone": noEntry, "ldapsubentry": noEntry, "foreignsecurityprincipal": noEntry, "ridset": noEntry,
}

// vendorFlag is an attribute by which another server bars an account.
type vendorFlag struct {
	becomes *schema.AttributeType
	on, off string
	raised  func(value, now string) bool
}

func isTrue(value, _ string) bool { return strings.EqualFold(strings.TrimSpace(value), attr.True) }

var vendorFlags = map[string]*vendorFlag{
	"nsaccountlock": {attr.Disabled, attr.True, attr.False, isTrue},
	"nsroledn": {attr.Disabled, attr.True, "", func(role, _ string) bool {
		return strings.HasPrefix(strings.ToLower(role), "cn=nsmanageddisabledrole,")
	}},
	"pwdaccountlockedtime": {attr.Locked, attr.True, attr.False, func(string, string) bool { return true }},
	"accountunlocktime": {attr.Locked, attr.True, attr.False, func(end, now string) bool {
		return end > now || strings.HasPrefix(end, "1970") // which stands for never
	}},
	"pwdreset": {attr.PasswordSet, "0", "-1", isTrue},
}

// value returns what the flag's attribute becomes, or "" for no change.
func (f *vendorFlag) value(values []string, now int64) string {
	if slices.ContainsFunc(values, func(value string) bool { return f.raised(value, attr.Timestamp(now)) }) {
		return f.on
	}
	return f.off
}

// attributeUse is what an import does with an attribute. The zero use drops it.
type attributeUse struct {
	schema.Description             // if it is written as any client would write it
	flag               *vendorFlag // if it stands for one of Ambit's
	state              *stateReader
	unknown            bool
}

// useOf takes an attribute description from a file. In an export, custom schema outranks vendors' names.
func useOf(s *schema.Schema, text string, export bool) attributeUse {
	options := strings.Split(strings.ToLower(text), ";")
	if slices.Contains(options[1:], "deleted") || slices.Contains(options[1:], "deletedattribute") {
		return attributeUse{}
	}
	name := options[0]
	options = slices.DeleteFunc(options[1:], func(option string) bool {
		return strings.HasPrefix(option, "range=") || strings.Contains(option, "csn-")
	})
	if name == "nssshpublickey" && s.Attribute(name) == nil {
		name = "sshPublicKey"
	}
	var u attributeUse
	t := s.Attribute(name)
	if t != nil {
		name = strings.ToLower(t.Name)
	}
	if custom := t != nil && schema.Builtin().Attribute(t.OID) == nil; !export || !custom || attr.IsReadOnly(t) {
		u.flag, u.state = vendorFlags[name], stateReaders[name]
	}
	switch {
	case t == nil:
		u.unknown = u.flag == nil && u.state == nil && !vendorAttributes[name]
	case !attr.IsReadOnly(t):
		var err error
		u.Description, err = s.Describe(strings.Join(append([]string{name}, options...), ";"))
		u.unknown = err != nil
	}
	return u
}

// isTombstone knows a deleted or conflicting entry of 389 DS by its name, which is no name here.
func isTombstone(it fileRecord) bool {
	const prefix = "nsuniqueid="
	return it.isEntry() && strings.EqualFold(it.DN[:min(len(it.DN), len(prefix))], prefix)
}
