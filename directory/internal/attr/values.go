package attr

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Plain returns the description of an attribute with no options.
func Plain(t *schema.AttributeType) schema.Description { return schema.Description{Type: t} }

// The values of an LDAP boolean.
const (
	True  = "TRUE"
	False = "FALSE"
)

// Boolean returns True or False.
func Boolean(b bool) string {
	if b {
		return True
	}
	return False
}

// IsSet reports whether a boolean attribute of an entry is TRUE.
func IsSet(e *store.Entry, flag *schema.AttributeType) bool { return e.Value(flag) == True }

// Number returns an attribute's value, or fallback if there is none that fits 64 bits.
func Number(e *store.Entry, t *schema.AttributeType, fallback int64) int64 {
	if text := e.Value(t); text != "" {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n
		}
	}
	return fallback
}

// Of returns an entry's attribute with that description, which has no values if the entry lacks it.
func Of(e *store.Entry, d schema.Description) store.Attr {
	if i := slices.IndexFunc(e.Attrs, func(a store.Attr) bool { return a.Description == d }); i >= 0 {
		return e.Attrs[i]
	}
	return store.Attr{Description: d}
}

// SetUnless stores a single value, or none where that means the same.
func SetUnless(e *store.Entry, t *schema.AttributeType, value string, defaults ...string) {
	if value == "" || slices.Contains(defaults, value) {
		e.Set(t)
	} else {
		e.Set(t, value)
	}
}

// Decimal writes an integer value.
func Decimal(n int64) string { return strconv.FormatInt(n, 10) }

// Timestamp writes Unix seconds as a generalized time.
func Timestamp(unix int64) string { return time.Unix(unix, 0).UTC().Format("20060102150405Z") }

// ADTimestamp is Timestamp as Active Directory writes it.
func ADTimestamp(unix int64) string { return time.Unix(unix, 0).UTC().Format("20060102150405") + ".0Z" }

// AccountControl joins ambitDisabled with the other flags, which are stored as given.
func AccountControl(e *store.Entry) int64 {
	flags := Number(e, Control, ad.NormalAccount)
	if IsSet(e, Disabled) {
		flags |= ad.AccountDisabled
	}
	return flags
}

// DisplayName is all that a maker learns of a checker, who usually sits outside its scope.
func DisplayName(e *store.Entry) string {
	if e == nil {
		return ""
	}
	return cmp.Or(e.Value(Builtin("displayName")), e.Value(CN), e.Value(UID))
}

// OTPSettings returns what an authenticator's entry says of its codes. The key is not among that.
func OTPSettings(e *store.Entry) otp.Token {
	return otp.Token{
		Type:      strings.ToLower(e.Value(TokenType)),
		Algorithm: strings.ToLower(cmp.Or(e.Value(TokenAlgorithm), "sha1")),
		Digits:    int(Number(e, TokenDigits, 0)), Step: int(Number(e, TokenStep, 0)),
	}
}

// The settings of an authenticator that gives none.
const (
	DefaultDigits = 6
	DefaultStep   = 30
)

// LogonName returns an entry's sAMAccountName, or "" if it has none.
func LogonName(e *store.Entry) string {
	switch {
	case e.Kind == place.Account:
		return e.Value(UID)
	case e.Kind != place.Group || IsNameless(e):
		return ""
	}
	return e.GroupLogonName()
}

// IsNameless reports whether a group has no sAMAccountName, because its cn was taken. That is stored as an empty one.
func IsNameless(group *store.Entry) bool { return slices.Equal(group.Attr(SAM).Values, []string{""}) }

// SetNameless leaves a group without a sAMAccountName.
func SetNameless(group *store.Entry) { group.Set(SAM, "") }
