package federation

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
)

// syncedClasses are those whose required attributes are all fetched.
var syncedClasses = strings.Fields(`top person organizationalPerson inetOrgPerson user account posixAccount
	group groupOfNames groupOfUniqueNames posixGroup organizationalUnit container`)

// fill replaces an entry's upstream attributes, except references and what syncAccountStatus sets.
// What the schema here would refuse is left out.
func (w *syncWriter) fill(e *store.Entry, o *upstream.Object) {
	e.Attrs = slices.DeleteFunc(e.Attrs, func(a store.Attr) bool {
		return !attr.IsLocal(a.Type) && !a.Type.HoldsDN() && a.Type != attr.SID && a.Type != attr.Control && a.Type != attr.Expires
	})
	classes := slices.DeleteFunc(slices.Clone(syncedClasses), func(class string) bool { return !o.HasClass(class) })
	if o.HasClass("builtinDomain") {
		classes = append(classes, "container")
	}
	e.Set(attr.Class, classes...)
	e.Set(attr.Synced, attr.True)
	var present []*schema.AttributeType
	for _, name := range slices.Sorted(maps.Keys(o.Values)) {
		t := w.Schema().Attribute(strings.Replace(name, "unixhomedirectory", "homeDirectory", 1))
		t = attr.StoredAs(e.Kind, t)
		if t == nil || !attr.IsCopied(t) {
			continue
		}
		if values := validValues(w.Viewer, t, o.Values[name]); len(values) > 0 {
			e.Set(t, values...)
			present = append(present, t)
		}
	}
	// Check asks about each attribute that the classes do not allow. Its verdict comes again in conform.
	_, _ = w.Schema().Check(classes, present, func(t *schema.AttributeType) bool {
		if t != attr.SID && t != attr.UPN {
			e.Set(t)
		}
		return true
	})
	upn := e.Value(attr.UPN)
	if suffix := upn[strings.LastIndex(upn, "@")+1:]; upn != "" && !w.HasValue(attr.CN, view.UPNSuffixes(w.Raw.Container(w.run.domain).Entry), suffix) {
		e.Set(attr.UPN)
		w.conflicts[o.DN] = SyncConflict{DN: o.DN, Reason: "its userPrincipalName is left out: add " + suffix + " to the domain's associatedDomain"}
	}
}

func validValues(v *view.Viewer, t *schema.AttributeType, given []string) (values []string) {
	for _, value := range given {
		if v.Schema().Validate(t, value) == nil && (len(values) == 0 || !t.SingleValue && !v.HasValue(t, values, value)) {
			values = append(values, value)
		}
	}
	return values
}

// syncAccountStatus sets whether an account is disabled or expired, and when its password was set.
// The stored userAccountControl keeps the upstream's own disabled flag.
func (w *syncWriter) syncAccountStatus(e *store.Entry, o *upstream.Object) {
	const lockedForGood = "000001010000Z" // how OpenLDAP's password policy disables
	flags, err := strconv.ParseInt(o.Value(attr.Control.Name), 10, 64)
	if err != nil {
		flags = ad.NormalAccount
	}
	if o.Value("pwdAccountLockedTime") == lockedForGood {
		flags |= ad.AccountDisabled
	}
	if disabled := flags&ad.AccountDisabled != 0; disabled && !attr.IsSet(e, attr.Disabled) {
		e.Set(attr.Disabled, attr.True)
		write.PutDocument(w.Tx, view.DisabledBySync, view.DocumentKey(e.ID), true)
	} else if !disabled && isDisabledUpstream(e) {
		if _, bySync := view.DisabledBySync.Get(w.Raw.View, view.DocumentKey(e.ID)); bySync {
			e.Set(attr.Disabled)
			write.DeleteDocument(w.Tx, view.DisabledBySync, view.DocumentKey(e.ID))
		}
	}
	attr.SetUnless(e, attr.Control, attr.Decimal(flags), attr.Decimal(ad.NormalAccount))
	expires, _ := strconv.ParseInt(o.Value(attr.Expires.Name), 10, 64)
	attr.SetUnless(e, attr.Expires, attr.Decimal(expires), "0", attr.Decimal(ad.Never))

	// A credential can be left from a time when the upstream was not configured.
	if e.Secrets.Password != "" || e.Secrets.Key != "" {
		w.ReplaceCredential(e, store.Secrets{})
	}
	e.Set(attr.ServiceUser)
	setAt, mustChange := passwordSetAt(o), o.Value(attr.PasswordSet.Name) == "0"
	// The upstream's password is its first credential, and a later one ends its sessions as one set here does.
	if e.Secrets.Serial == 0 || setAt > e.Secrets.ChangedAt || mustChange && !e.Secrets.MustChange {
		e.Secrets.Serial++
	}
	e.Secrets.ChangedAt, e.Secrets.MustChange = setAt, mustChange
}

func isDisabledUpstream(e *store.Entry) bool {
	return attr.Number(e, attr.Control, 0)&ad.AccountDisabled != 0
}

// passwordSetAt returns Unix seconds, or zero if the upstream does not say.
func passwordSetAt(o *upstream.Object) int64 {
	ticks, _ := strconv.ParseInt(o.Value(attr.PasswordSet.Name), 10, 64)
	if at, ok := ad.Time(ticks); ok {
		return at.Unix()
	}
	if at, err := time.Parse("20060102150405Z", o.Value("pwdChangedTime")); err == nil {
		return at.Unix()
	}
	return 0
}
