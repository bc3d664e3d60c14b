package attr

import (
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// The attributes that mean something to the directory itself, each with its traits.
// A new one needs its definition in the schema, a row here, and the code of its behaviour.
var (
	Class = define("objectClass", traits{flags: reserved})
	CN    = Builtin("cn")
	DC    = Builtin("dc")

	Member       = define("member", traits{only: onGroups, via: store.ViaMember, aspect: policy.Members, flags: reserved})
	UniqueMember = define("uniqueMember", traits{only: onGroups, via: store.ViaUniqueMember, aspect: policy.Members, flags: reserved})
	MemberUID    = define("memberUid", traits{only: onGroups, via: store.ViaMemberUID, aspect: policy.Members, flags: reserved})
	Protected    = define("ambitProtected", traits{only: onGroups, aspect: policy.Protection, neutral: is(False), flags: reserved | anyClass})
	GroupType    = define("groupType", traits{only: onGroups, flags: reserved | anyClass | copied})

	UID = define("uid", traits{aspect: policy.LogonName, flags: reserved | copied})
	SAM = define("sAMAccountName", traits{only: onAccountsAndGroups, aspect: policy.LogonName, flags: reserved | anyClass | copied})
	UPN = accountField("userPrincipalName", policy.LogonName, copied, nil)

	Privilege   = accountField("ambitPrivilege", policy.PrivilegeList, 0, nil)
	Level       = accountField("ambitLevel", policy.Level, 0, nil)
	DomainScope = accountField("ambitDomainScope", policy.DomainScope, 0, nil)
	ServiceUser = accountField("ambitServiceUser", policy.ServiceUser, 0, is(False))

	Disabled    = accountField("ambitDisabled", policy.Enablement, 0, is(False))
	Control     = accountField("userAccountControl", policy.Enablement, 0, isEnabledControl)
	Expires     = accountField("accountExpires", policy.Enablement, 0, is("0", "-1", Decimal(ad.Never)))
	Locked      = accountField("ambitLocked", policy.Unlock, 0, is(False))
	LockoutTime = accountField("lockoutTime", policy.Unlock, local, is("0"))

	Password        = accountField("userPassword", policy.Password, secret, nil)
	UnicodePassword = accountField("unicodePwd", policy.Password, secret, nil)
	PasswordSet     = accountField("pwdLastSet", policy.PasswordChangeDemand, 0, nil)

	// Applications take these for credentials. Their subtypes and options count too.
	_ = define("sshPublicKey", traits{aspect: policy.PublicKey})
	_ = define("userCertificate", traits{aspect: policy.PublicKey})
	_ = define("userSMIMECertificate", traits{aspect: policy.PublicKey})
	_ = define("userPKCS12", traits{aspect: policy.PublicKey})

	UIDNumber = Builtin("uidNumber")
	GIDNumber = Builtin("gidNumber")

	Serial         = define("ambitSerial", traits{only: onAuthenticators, flags: reserved})
	AssignedTo     = define("ambitAssignedTo", traits{only: onAuthenticators, aspect: policy.Assignment, flags: reserved})
	TokenType      = define("ambitTokenType", traits{only: onAuthenticators, flags: reserved})
	TokenAlgorithm = define("ambitTokenAlgorithm", traits{only: onAuthenticators, flags: reserved})
	TokenDigits    = define("ambitTokenDigits", traits{only: onAuthenticators, flags: reserved})
	TokenStep      = define("ambitTokenStep", traits{only: onAuthenticators, flags: reserved})
	TokenKey       = define("ambitTokenKey", traits{only: onAuthenticators, flags: reserved | secret})
	TokenCounter   = define("ambitTokenCounter", traits{only: onAuthenticators, flags: reserved | secret})

	UPNSuffix = define("associatedDomain", traits{flags: reserved | anyDomainClass})
	NetBIOS   = define("ambitNetBIOSName", traits{flags: reserved | anyDomainClass})

	// Synced marks an entry that stands for an upstream object, whose GUID is the entry's UUID.
	Synced = Builtin("ambitSynced")

	Role      = define("ambitRole", traits{flags: computed})
	LockCount = define("ambitLockCount", traits{flags: computed})
	MemberOf  = define("memberOf", traits{flags: computed})
	UUID      = define("entryUUID", traits{flags: computed})
	EntryDN   = define("entryDN", traits{flags: computed})

	Name              = define("name", traits{flags: computed | impliedOnAdd})
	DistinguishedName = define("distinguishedName", traits{flags: computed | impliedOnAdd})
	Category          = define("objectCategory", traits{flags: computed | impliedOnAdd})
	SAMType           = define("sAMAccountType", traits{flags: computed | impliedOnAdd})
	PrimaryGroup      = define("primaryGroupID", traits{flags: computed | impliedOnAdd | anyClass})
	GUID              = define("objectGUID", traits{flags: computed})
	SID               = define("objectSid", traits{flags: computed | anyClass | copied})
	WhenCreated       = define("whenCreated", traits{flags: computed})
	WhenChanged       = define("whenChanged", traits{flags: computed})
	USNCreated        = define("uSNCreated", traits{flags: computed})
	USNChanged        = define("uSNChanged", traits{flags: computed})
	TokenGroups       = define("tokenGroups", traits{flags: computed})
	ANR               = define("anr", traits{flags: computed})

	// Active Directory tools send it with an entry of any class.
	InstanceType = define("instanceType", traits{flags: anyClass})
)

// MemberLists are kept as edges between entries, not in the group's record.
var MemberLists = []struct {
	Via store.Via
	*schema.AttributeType
}{{store.ViaMember, Member}, {store.ViaUniqueMember, UniqueMember}, {store.ViaMemberUID, MemberUID}}

// accountField defines an attribute of accounts that has its own rule for writing.
func accountField(name string, aspect policy.Aspect, more flags, neutral func(string) bool) *schema.AttributeType {
	return define(name, traits{only: onAccounts, aspect: aspect, neutral: neutral, flags: reserved | anyClass | more})
}

func is(values ...string) func(string) bool {
	return func(value string) bool { return slices.Contains(values, value) }
}

func isEnabledControl(value string) bool {
	flags, err := strconv.ParseUint(value, 10, 32)
	return err == nil && flags&(ad.AccountDisabled|ad.PasswordNeverExpires) == 0
}

// foreignCredentials are what other servers' schemas call the same. They count once such a schema is added.
var foreignCredentials = strings.Fields(`altSecurityIdentities msDS-KeyCredentialLink ipaSshPubKey nsSshPublicKey authPassword
	sambaNTPassword sambaLMPassword ipaNTHash krbPrincipalKey krb5Key`)
