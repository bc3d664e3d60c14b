package directory

import (
	"slices"
	"strconv"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// The attributes that mean something to the directory itself, each with its traits.
// A new one needs its definition in the schema, a row here, and the code of its behaviour.
var (
	attrClass = define("objectClass", traits{flags: reserved})
	attrCN    = builtin("cn")
	attrDC    = builtin("dc")

	attrMember       = define("member", traits{only: onGroups, via: store.ViaMember, flags: reserved})
	attrUniqueMember = define("uniqueMember", traits{only: onGroups, via: store.ViaUniqueMember, flags: reserved})
	attrMemberUID    = define("memberUid", traits{only: onGroups, via: store.ViaMemberUID, flags: reserved})
	attrGroupType    = define("groupType", traits{only: onGroups, flags: reserved | anyClass | copied})

	attrUID = define("uid", traits{aspect: policy.LogonName, flags: reserved | copied})
	attrSAM = define("sAMAccountName", traits{only: onAccountsAndGroups, aspect: policy.LogonName, flags: reserved | anyClass | copied})
	attrUPN = accountField("userPrincipalName", policy.LogonName, copied, nil)

	attrPrivilege   = accountField("ambitPrivilege", policy.PrivilegeList, 0, nil)
	attrLevel       = accountField("ambitLevel", policy.Level, 0, nil)
	attrDomainScope = accountField("ambitDomainScope", policy.DomainScope, 0, nil)
	attrServiceUser = accountField("ambitServiceUser", policy.ServiceUser, 0, is(ldapFalse))

	attrDisabled    = accountField("ambitDisabled", policy.Enablement, 0, is(ldapFalse))
	attrControl     = accountField("userAccountControl", policy.Enablement, 0, isEnabledControl)
	attrExpires     = accountField("accountExpires", policy.Enablement, 0, is("0", decimal(ad.Never)))
	attrLocked      = accountField("ambitLocked", policy.Unlock, 0, is(ldapFalse))
	attrLockoutTime = accountField("lockoutTime", policy.Unlock, local, is("0"))

	attrPassword        = accountField("userPassword", policy.Password, secret, nil)
	attrUnicodePassword = accountField("unicodePwd", policy.Password, secret, nil)
	attrPasswordSet     = accountField("pwdLastSet", policy.PasswordChangeDemand, 0, nil)

	attrSerial         = define("ambitSerial", traits{only: onAuthenticators, flags: reserved})
	attrAssignedTo     = define("ambitAssignedTo", traits{only: onAuthenticators, flags: reserved})
	attrTokenType      = define("ambitTokenType", traits{only: onAuthenticators, flags: reserved})
	attrTokenAlgorithm = define("ambitTokenAlgorithm", traits{only: onAuthenticators, flags: reserved})
	attrTokenDigits    = define("ambitTokenDigits", traits{only: onAuthenticators, flags: reserved})
	attrTokenStep      = define("ambitTokenStep", traits{only: onAuthenticators, flags: reserved})
	attrTokenKey       = define("ambitTokenKey", traits{only: onAuthenticators, flags: reserved | secret})
	attrTokenCounter   = define("ambitTokenCounter", traits{only: onAuthenticators, flags: reserved | secret})

	attrUPNSuffix = define("associatedDomain", traits{flags: reserved | anyDomainClass})
	attrNetBIOS   = define("ambitNetBIOSName", traits{flags: reserved | anyDomainClass})

	// attrSynced marks an entry that stands for an upstream object, whose GUID is the entry's UUID.
	attrSynced = builtin("ambitSynced")

	attrRole      = define("ambitRole", traits{flags: computed})
	attrLockCount = define("ambitLockCount", traits{flags: computed})
	attrMemberOf  = define("memberOf", traits{flags: computed})
	attrUUID      = define("entryUUID", traits{flags: computed})
	attrEntryDN   = define("entryDN", traits{flags: computed})

	attrName              = define("name", traits{flags: computed | impliedOnAdd})
	attrDistinguishedName = define("distinguishedName", traits{flags: computed | impliedOnAdd})
	attrCategory          = define("objectCategory", traits{flags: computed | impliedOnAdd})
	attrSAMType           = define("sAMAccountType", traits{flags: computed | impliedOnAdd})
	attrPrimaryGroup      = define("primaryGroupID", traits{flags: computed | impliedOnAdd})
	attrGUID              = define("objectGUID", traits{flags: computed})
	attrSID               = define("objectSid", traits{flags: computed | anyClass | copied})
	attrWhenCreated       = define("whenCreated", traits{flags: computed})
	attrWhenChanged       = define("whenChanged", traits{flags: computed})
	attrUSNCreated        = define("uSNCreated", traits{flags: computed})
	attrUSNChanged        = define("uSNChanged", traits{flags: computed})
	attrTokenGroups       = define("tokenGroups", traits{flags: computed})
	attrANR               = define("anr", traits{flags: computed})

	// Active Directory tools send it with an entry of any class.
	_ = define("instanceType", traits{flags: anyClass})
)

// memberAttributes are kept as edges between entries, not in the group's record.
var memberAttributes = []struct {
	via store.Via
	*schema.AttributeType
}{{store.ViaMember, attrMember}, {store.ViaUniqueMember, attrUniqueMember}, {store.ViaMemberUID, attrMemberUID}}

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
