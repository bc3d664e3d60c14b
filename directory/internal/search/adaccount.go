package search

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Bits of msDS-User-Account-Control-Computed.
const (
	flagLockedOut       = 0x10
	flagPasswordExpired = 0x800000
)

// stateAttributes show what an account's sign-ins and the password policy have come to.
func stateAttributes() []*derived {
	lastLogon := func(v *view.Viewer, e *store.Entry) int64 {
		at, _ := view.LastLogons.Get(v.Raw.View, view.DocumentKey(e.ID))
		return ad.FileTime(at)
	}
	return []*derived{
		{attr.BadPasswords, withADStar, ofUser(func(v *view.Viewer, e *store.Entry) string { return attr.Decimal(int64(v.Lock(e).Count)) })},
		{attr.LastLogon, withADStar, ofUser(func(v *view.Viewer, e *store.Entry) string { return attr.Decimal(lastLogon(v, e)) })},
		{attr.LastLogonTime, withADStar, ofUser(func(v *view.Viewer, e *store.Entry) string {
			if at := lastLogon(v, e); at != 0 {
				return attr.Decimal(at)
			}
			return ""
		})},
		{attr.PasswordChanged, withPlus, ofUser(func(_ *view.Viewer, e *store.Entry) string { return attr.Timestamp(passwordChangedAt(e)) })},
		{attr.PasswordExpiry, 0, ofUser(func(v *view.Viewer, e *store.Entry) string { return attr.Decimal(passwordExpiry(v, e)) })},
		{attr.ComputedControl, 0, ofUser(computedControl)},
		{attr.DownLevelName, 0, one(downLevelName)},
		{attr.DirectReports, withADStar, directReports},
	}
}

// policyAttributes show the password policy on each domain, and on the suffix, which tools take for the domain.
func policyAttributes() []*derived {
	rule := func(value func(*proto.Options) int64) valuesFunc {
		return one(func(v *view.Viewer, e *store.Entry) string {
			if e.Kind != place.Domain && e.Kind != place.Suffix {
				return ""
			}
			return attr.Decimal(value(v.Env.Rules()))
		})
	}
	return []*derived{
		{attr.MaxPasswordAge, asInAD, rule(func(o *proto.Options) int64 { return interval(o.Passwords.MaxAge) })},
		{attr.MinPasswordAge, asInAD, rule(func(*proto.Options) int64 { return 0 })},
		{attr.MinPasswordLength, asInAD, rule(func(o *proto.Options) int64 { return int64(o.Passwords.MinLength) })},
		{attr.PasswordHistory, asInAD, rule(func(o *proto.Options) int64 { return int64(o.Passwords.History) })},
		{attr.PasswordProperties, asInAD, rule(func(*proto.Options) int64 { return 0 })}, // no rule of complexity
		{attr.LockoutThreshold, asInAD, rule(func(o *proto.Options) int64 { return int64(o.Lockout.Threshold) })},
		{attr.LockoutDuration, asInAD, rule(func(o *proto.Options) int64 { return interval(o.Lockout.Duration) })},
		{attr.LockoutWindow, asInAD, rule(func(*proto.Options) int64 { return interval(0) })}, // failures count until a success
	}
}

// interval writes a duration as a negative count of 100 ns. Zero, which is for ever, becomes the least number.
func interval(d time.Duration) int64 {
	if d <= 0 {
		return math.MinInt64
	}
	return -int64(d / (100 * time.Nanosecond))
}

// passwordChangedAt gives a time also where there is no password, since whether one is set is nobody's business.
func passwordChangedAt(e *store.Entry) int64 { return cmp.Or(e.Secrets.ChangedAt, e.Created.At) }

// passwordExpiry returns a file time, which is zero if the password must be changed.
func passwordExpiry(v *view.Viewer, e *store.Entry) int64 {
	maxAge := v.Env.Rules().Passwords.MaxAge
	switch {
	case e.Secrets.MustChange:
		return 0
	case maxAge <= 0, attr.AccountControl(e)&ad.PasswordNeverExpires != 0, attr.IsSet(e, attr.ServiceUser), attr.IsSet(e, attr.Synced):
		return ad.Never
	}
	return ad.FileTime(time.Unix(passwordChangedAt(e), 0).Add(maxAge).Unix())
}

func computedControl(v *view.Viewer, e *store.Entry) string {
	var flags int64
	if v.ShownLock(e) != 0 {
		flags |= flagLockedOut
	}
	if passwordExpiry(v, e) <= ad.FileTime(v.Now.Unix()) {
		flags |= flagPasswordExpired
	}
	return attr.Decimal(flags)
}

// downLevelName is DOMAIN\name. Like userPrincipalName, it names the domain even to one who sees that as a bare path.
func downLevelName(v *view.Viewer, e *store.Entry) string {
	name := attr.LogonName(e)
	if name == "" {
		return ""
	}
	domain := v.Raw.Container(v.Above(e).Domain())
	return strings.ToUpper(cmp.Or(domain.Value(attr.NetBIOS), domain.Value(attr.DC))) + `\` + name
}

func directReports(v *view.Viewer, e *store.Entry, out []string) []string {
	term, _ := v.Raw.ReferenceTerm(attr.Manager, e.ID)
	for at := range v.Raw.Lookup(term) {
		report, seen := v.See(v.Raw.At(at))
		if seen && !report.Bare && slices.Contains(report.Attr(attr.Manager).Refs, e.ID) {
			out = append(out, v.DN(report.Entry))
		}
	}
	return out
}
