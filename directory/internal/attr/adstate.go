package attr

import "example.com/ambit/directory/schema"

// What Active Directory's tools read of an account's state and of the password policy.
var (
	BadPasswords    = computedType("badPwdCount")
	LastLogon       = computedType("lastLogon")
	LastLogonTime   = computedType("lastLogonTimestamp")
	PasswordChanged = computedType("pwdChangedTime")
	PasswordExpiry  = computedType("msDS-UserPasswordExpiryTimeComputed")
	ComputedControl = computedType("msDS-User-Account-Control-Computed")
	DownLevelName   = computedType("msDS-PrincipalName")
	CanonicalName   = computedType("canonicalName")
	DirectReports   = computedType("directReports")
	GroupToken      = computedType("primaryGroupToken")

	MaxPasswordAge     = computedType("maxPwdAge")
	MinPasswordAge     = computedType("minPwdAge")
	MinPasswordLength  = computedType("minPwdLength")
	PasswordHistory    = computedType("pwdHistoryLength")
	PasswordProperties = computedType("pwdProperties")
	LockoutThreshold   = computedType("lockoutThreshold")
	LockoutDuration    = computedType("lockoutDuration")
	LockoutWindow      = computedType("lockOutObservationWindow")
)

// These are stored as any other, and something more follows from them.
var (
	Manager       = Builtin("manager")
	ManagedBy     = Builtin("managedBy")
	Street        = Builtin("street")
	ShadowChanged = Builtin("shadowLastChange")
)

// onADContainers are what Active Directory allows on an OU or a domain, and their classes here do not.
var onADContainers = []*schema.AttributeType{
	ManagedBy, Builtin("c"), Builtin("co"), Builtin("countryCode"), Builtin("displayName"),
	Builtin("adminDescription"), Builtin("proxyAddresses"), Builtin("url"), Builtin("wWWHomePage"),
}

func computedType(name string) *schema.AttributeType { return define(name, traits{flags: computed}) }
