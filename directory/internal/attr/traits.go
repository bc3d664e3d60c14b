package attr

import (
	"slices"
	"strings"

	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// traits say how the directory treats an attribute. Most attributes have the zero traits.
type traits struct {
	flags
	only []place.Kind // the kinds of entry that it can stand on; none for any
	via  store.Via    // the kind of edge that holds it, for an attribute that lists members

	aspect  policy.Aspect           // the rule for writing it, if it has its own
	neutral func(value string) bool // reports whether a new entry would behave the same without the value
}

type flags uint8

const (
	secret         flags = 1 << iota // never returned, compared or logged
	computed                         // worked out when it is read, and never written
	reserved                         // has rules of its own, so it takes no options and has no subtypes
	anyClass                         // allowed whatever the entry's classes
	anyDomainClass                   // the same, on a domain
	impliedOnAdd                     // sent by Active Directory tools with a new entry, and ignored there
	local                            // kept here on a synced entry, as Ambit's own attributes are
	copied                           // taken from an upstream although it is reserved or computed
)

var (
	onAccounts          = []place.Kind{place.Account}
	onGroups            = []place.Kind{place.Group}
	onAccountsAndGroups = []place.Kind{place.Account, place.Group}
	onAuthenticators    = []place.Kind{place.Authenticator}
)

var (
	traitTable = map[*schema.AttributeType]*traits{}
	noTraits   traits
)

// Builtin returns an attribute of the built-in schema, and panics if there is none.
func Builtin(name string) *schema.AttributeType {
	t := schema.Builtin().Attribute(name)
	if t == nil {
		panic("the built-in schema has no attribute " + name)
	}
	return t
}

func define(name string, row traits) *schema.AttributeType {
	t := Builtin(name)
	traitTable[t] = &row
	return t
}

func traitsOf(t *schema.AttributeType) *traits {
	if row := traitTable[t]; row != nil {
		return row
	}
	return &noTraits
}

func (f flags) has(flag flags) bool { return f&flag != 0 }

// withFlag returns the attribute with a flag that t is, or is a subtype of, or nil.
func withFlag(t *schema.AttributeType, flag flags) *schema.AttributeType {
	for t != nil && !traitsOf(t).has(flag) {
		t = t.Sup
	}
	return t
}

// IsSecret reports whether an attribute, which may be nil, holds a password or a key.
func IsSecret(t *schema.AttributeType) bool { return withFlag(t, secret) != nil }

// ReservedType returns the attribute with rules of its own that t is, or is a
// subtype of. A variant of one would match its filters and escape its rules.
func ReservedType(t *schema.AttributeType) *schema.AttributeType { return withFlag(t, reserved) }

// Via returns the kind of edge that holds an attribute, or zero.
func Via(t *schema.AttributeType) store.Via { return traitsOf(t).via }

// AspectOf returns the rule by which an attribute is written on that kind of entry.
func AspectOf(kind place.Kind, t *schema.AttributeType) policy.Aspect {
	for ; t != nil; t = t.Sup {
		aspect := traitsOf(t).aspect
		if kind == place.Account && slices.ContainsFunc(foreignCredentials, func(name string) bool { return strings.EqualFold(name, t.Name) }) {
			aspect = policy.PublicKey
		}
		if aspect != 0 && aspect.AppliesTo(kind) {
			return aspect
		}
	}
	return policy.General
}

// IsNeutral reports whether a new entry would behave the same without the value.
func IsNeutral(t *schema.AttributeType, value string) bool {
	neutral := traitsOf(t).neutral
	return neutral != nil && neutral(value)
}

// IsReadOnly reports whether the server alone maintains an attribute.
func IsReadOnly(t *schema.AttributeType) bool {
	return t.NoUserModification || t.Operational || traitsOf(t).has(computed)
}

// IsImpliedOnAdd reports whether an attribute of a new entry follows from its name and classes.
func IsImpliedOnAdd(t *schema.AttributeType) bool { return traitsOf(t).has(impliedOnAdd) }

// IsComputed reports whether an attribute, which may be nil, is worked out when it is read and never written.
func IsComputed(t *schema.AttributeType) bool { return traitsOf(t).has(computed) }

// IsMisplaced reports whether an attribute belongs to another kind of entry, whatever an entry's classes allow.
func IsMisplaced(kind place.Kind, t *schema.AttributeType) bool {
	only := traitsOf(t).only
	return only != nil && !slices.Contains(only, kind)
}

// NeedsNoClass reports whether an attribute may stand on an entry although none of its classes allows it.
func NeedsNoClass(kind place.Kind, t *schema.AttributeType) bool {
	row := traitsOf(t)
	return row.has(anyClass) || kind == place.Domain && row.has(anyDomainClass) || kind.IsContainer() && slices.Contains(onADContainers, t)
}

// IsLocal reports whether an attribute of a synced entry is kept here. All others come from the upstream.
func IsLocal(t *schema.AttributeType) bool {
	return t != Synced && strings.HasPrefix(t.Name, "ambit") || traitsOf(t).has(local)
}

// IsCopied reports whether a sync takes an attribute as the upstream sends it. The upstream cannot grant a right by naming one.
func IsCopied(t *schema.AttributeType) bool {
	return traitsOf(t).has(copied) || !IsLocal(t) && !IsReadOnly(t) && !t.HoldsDN() && ReservedType(t) == nil
}

// StoredAs returns the attribute that holds the values of another.
func StoredAs(kind place.Kind, t *schema.AttributeType) *schema.AttributeType {
	if kind == place.Account && t == SAM {
		return UID
	}
	return t
}
