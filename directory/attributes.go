package directory

import (
	"slices"
	"strconv"

	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
)

func builtin(name string) *schema.AttributeType {
	t := schema.Builtin().Attribute(name)
	if t == nil {
		panic("the built-in schema has no attribute " + name)
	}
	return t
}

// The attributes that mean something to the directory itself.
var (
	attrClass             = builtin("objectClass")
	attrCN                = builtin("cn")
	attrDC                = builtin("dc")
	attrUID               = builtin("uid")
	attrName              = builtin("name")
	attrDistinguishedName = builtin("distinguishedName")
	attrEntryDN           = builtin("entryDN")
	attrUUID              = builtin("entryUUID")

	attrMember       = builtin("member")
	attrUniqueMember = builtin("uniqueMember")
	attrMemberUID    = builtin("memberUid")
	attrMemberOf     = builtin("memberOf")

	attrPassword        = builtin("userPassword")
	attrUnicodePassword = builtin("unicodePwd")

	attrPrivilege   = builtin("ambitPrivilege")
	attrLevel       = builtin("ambitLevel")
	attrDomainScope = builtin("ambitDomainScope")
	attrServiceUser = builtin("ambitServiceUser")
	attrDisabled    = builtin("ambitDisabled")
	attrLocked      = builtin("ambitLocked")

	attrUPNSuffix = builtin("associatedDomain")
	attrNetBIOS   = builtin("ambitNetBIOSName")

	attrSAM         = builtin("sAMAccountName")
	attrSAMType     = builtin("sAMAccountType")
	attrUPN         = builtin("userPrincipalName")
	attrGUID        = builtin("objectGUID")
	attrSID         = builtin("objectSid")
	attrCategory    = builtin("objectCategory")
	attrControl     = builtin("userAccountControl")
	attrExpires     = builtin("accountExpires")
	attrGroupType   = builtin("groupType")
	attrPasswordSet = builtin("pwdLastSet")
	attrLockoutTime = builtin("lockoutTime")
)

// memberAttributes are kept as edges between entries, not in the group's record.
var memberAttributes = []struct {
	via store.Via
	*schema.AttributeType
}{{store.ViaMember, attrMember}, {store.ViaUniqueMember, attrUniqueMember}, {store.ViaMemberUID, attrMemberUID}}

// viaOf returns the kind of edge that holds an attribute, or zero.
func viaOf(t *schema.AttributeType) store.Via {
	for _, m := range memberAttributes {
		if m.AttributeType == t {
			return m.via
		}
	}
	return 0
}

func isSecret(t *schema.AttributeType) bool {
	return t != nil && (t.Is(attrPassword) || t.Is(attrUnicodePassword) || t.Is(attrTokenKey) || t.Is(attrTokenCounter))
}

func plain(t *schema.AttributeType) schema.Description { return schema.Description{Type: t} }

const ldapTrue, ldapFalse = "TRUE", "FALSE"

func boolean(b bool) string {
	if b {
		return ldapTrue
	}
	return ldapFalse
}

func isSet(e *store.Entry, flag *schema.AttributeType) bool { return e.Value(flag) == ldapTrue }

// number returns an attribute's value, or fallback if there is none that fits 64 bits.
func number(e *store.Entry, t *schema.AttributeType, fallback int64) int64 {
	if text := e.Value(t); text != "" {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n
		}
	}
	return fallback
}

// normal returns the form in which equal values of an attribute are the same string.
func (v *viewer) normal(t *schema.AttributeType, value string) string {
	if normal, ok := v.Schema().Normalize(t, value); ok {
		return normal
	}
	return value
}

func (v *viewer) hasValue(t *schema.AttributeType, values []string, value string) bool {
	value = v.normal(t, value)
	return slices.ContainsFunc(values, func(other string) bool { return v.normal(t, other) == value })
}

// without returns a copy of values that lacks one value.
func (v *viewer) without(t *schema.AttributeType, values []string, value string) []string {
	value = v.normal(t, value)
	return slices.DeleteFunc(slices.Clone(values), func(other string) bool { return v.normal(t, other) == value })
}
