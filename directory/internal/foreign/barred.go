package foreign

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
)

// Flag is an attribute by which another server bars an account.
type Flag struct {
	Becomes *schema.AttributeType
	Off     string // what a change that lifts it sets; "" for nothing
	// Read returns the value that it becomes, or "" if it bars nothing.
	Read func(value string, now time.Time) (string, error)
}

func flag(becomes *schema.AttributeType, on, off string, raised func(value string) bool) *Flag {
	return &Flag{becomes, off, func(value string, _ time.Time) (string, error) {
		if raised(strings.ToLower(strings.TrimSpace(value))) {
			return on, nil
		}
		return "", nil
	}}
}

func disables(raised func(string) bool) *Flag {
	return flag(attr.Disabled, attr.True, attr.False, raised)
}

// A value that is not understood bars the account.
func notNo(value string) bool {
	return !slices.Contains([]string{"false", "no", "n", "0", "off"}, value)
}

func notYes(value string) bool {
	return !slices.Contains([]string{"true", "yes", "y", "1", "on", "active", "enabled", "activated"}, value)
}

func hasBit(bit int64) func(string) bool {
	return func(value string) bool {
		flags, err := strconv.ParseInt(value, 10, 64)
		return err != nil || flags&bit != 0
	}
}

func isDisabledRole(role string) bool {
	return strings.HasPrefix(role, "cn=nsmanageddisabledrole,") || strings.HasPrefix(role, "cn=nsdisabledrole,")
}

// expires takes a parser that returns the zero time for never.
func expires(parse func(string) (time.Time, error)) *Flag {
	return &Flag{attr.Expires, attr.Decimal(ad.Never), func(value string, _ time.Time) (string, error) {
		end, err := parse(strings.TrimSpace(value))
		if err != nil || end.IsZero() {
			return "", err
		}
		return attr.Decimal(max(ad.FileTime(end.Unix()), 1)), nil
	}}
}

// until bars the account while a time lies ahead.
func until(becomes *schema.AttributeType) *Flag {
	return &Flag{becomes, attr.False, func(value string, now time.Time) (string, error) {
		end, err := ParseTime(value)
		if err != nil || !end.After(now) && (becomes != attr.Locked || end.Year() != 1970) { // which to 389 DS is for ever
			return "", err
		}
		return attr.True, nil
	}}
}

// ErrNoNumber is the fault of a value that must be an integer.
var ErrNoNumber = errors.New("the value is not an integer")

// SecondsPerDay is the unit of the shadow attributes.
const SecondsPerDay = 24 * 60 * 60

// sinceEpoch reads a count of units, of which those from first to last are times.
func sinceEpoch(unit, first, last int64) func(string) (time.Time, error) {
	return func(value string) (time.Time, error) {
		n, err := strconv.ParseInt(value, 10, 64)
		if err != nil {
			return time.Time{}, ErrNoNumber
		} else if n < first || n > last {
			return time.Time{}, nil
		}
		return time.Unix(n*unit, 0), nil
	}
}

var vendorFlags = func() map[string]*Flag {
	all := map[string]*Flag{}
	for names, f := range map[string]*Flag{
		"nsRoleDN nsRole":          flag(attr.Disabled, attr.True, "", isDisabledRole),
		"sambaAcctFlags acctFlags": disables(func(flags string) bool { return strings.ContainsAny(flags, "dl") }),
		"krbTicketFlags":           disables(hasBit(0x40)),
		"krb5KDCFlags":             disables(hasBit(0x80)),
		"orclIsEnabled":            disables(notYes),
		"authAuthority":            disables(func(value string) bool { return strings.Contains(value, ";disableduser;") }),
		"nsAccountLock":            disables(notNo),
		"pwdStartTime ds-pwp-account-activation-time loginActivationTime krb5ValidStart orclActiveStartDate": until(attr.Disabled),

		"pwdAccountLockedTime": flag(attr.Locked, attr.True, attr.False, func(string) bool { return true }),
		"lockedByIntruder":     flag(attr.Locked, attr.True, attr.False, notNo),
		"accountUnlockTime":    until(attr.Locked),
		"pwdReset":             flag(attr.PasswordSet, "0", "-1", notNo),

		"shadowExpire":                 expires(sinceEpoch(SecondsPerDay, 0, 99998)),
		"sambaKickoffTime kickoffTime": expires(sinceEpoch(1, 1, 1<<31-2)),
		"pwdEndTime ds-pwp-account-expiration-time loginExpirationTime krbPrincipalExpiration krb5ValidEnd orclActiveEndDate": expires(ParseTime),
	} {
		for name := range lowerSet(names) {
			all[name] = f
		}
	}
	return all
}()

// Any other server's attribute is known by how its name ends, as loginDisabled and zimbraAccountStatus are.
var (
	barringName  = regexp.MustCompile(`(^|account|acct|login|logon|user)[-_]?(is)?(disabled?|deactivated|inactive|lock|locked|lockedout|suspended|blocked)$`)
	allowingName = regexp.MustCompile(`(^|account|acct|login|logon)[-_]?(is)?(enabled|active)$|(account|user)[-_]?status$`)

	barsIfSet, barsUnlessSet = disables(notNo), disables(notYes)
)

// FlagNamed takes a name in lower case, and returns nil for an attribute that bars nothing.
func FlagNamed(name string) *Flag {
	switch {
	case vendorFlags[name] != nil:
		return vendorFlags[name]
	case schema.Builtin().Attribute(name) != nil, strings.HasPrefix(name, "zimbrapref"), strings.HasPrefix(name, "mailuser"):
		return nil
	case barringName.MatchString(name):
		return barsIfSet
	case allowingName.MatchString(name):
		return barsUnlessSet
	}
	return nil
}

// Value returns what the flag's attribute becomes in a change, or "" for none.
func (f *Flag) Value(values []string, now time.Time) string {
	for _, value := range values {
		if becomes, _ := f.Read(value, now); becomes != "" { // the caller has refused a value that cannot be read
			return becomes
		}
	}
	return f.Off
}

var attrTime = attr.Builtin("createTimestamp")

// ParseTime reads a generalized time.
func ParseTime(value string) (time.Time, error) {
	const layout = "20060102150405"
	normal, _ := schema.Builtin().Normalize(attrTime, strings.TrimSpace(value))
	at, err := time.Parse(layout, normal[:min(len(normal), len(layout))])
	if err != nil {
		return at, errors.New("the value is not a time such as 20240131120000Z")
	}
	return at, nil
}
