package federation

import (
	"slices"
	"strconv"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// statusAttributes are stored as the upstream has them, and shown through the derived attributes of the same names.
var statusAttributes = []*schema.AttributeType{attr.Control, attr.Expires, attr.PasswordSet, attr.LockoutTime, attr.PrimaryGroup}

// syncAccountStatus sets an account's status, and ambitDisabled with it unless that is a local decision.
func (w *syncWriter) syncAccountStatus(e *store.Entry, o *upstream.Object) {
	was := isDisabledUpstream(e)
	copyStatus(e, o)
	if disabled := isDisabledUpstream(e); disabled && !attr.IsSet(e, attr.Disabled) {
		e.Set(attr.Disabled, attr.True)
		w.noteDisabledBySync(e.ID, true)
	} else if !disabled && was {
		if _, bySync := view.DisabledBySync.Get(w.Raw.View, view.DocumentKey(e.ID)); bySync {
			e.Set(attr.Disabled)
			w.noteDisabledBySync(e.ID, false)
		}
	}
}

func (w *syncWriter) noteDisabledBySync(account place.ID, bySync bool) {
	if bySync {
		write.PutDocument(w.Tx, view.DisabledBySync, view.DocumentKey(account), true)
	} else {
		write.DeleteDocument(w.Tx, view.DisabledBySync, view.DocumentKey(account))
	}
}

// copyStatus takes over what the upstream says of an account's state. What the lookup account cannot read stays as it was.
func copyStatus(e *store.Entry, o *upstream.Object) {
	const lockedForGood = "000001010000Z" // how OpenLDAP's password policy disables
	if flags, ok := number(o, attr.Control); ok || !o.IsActiveDirectory() {
		if !ok {
			flags = ad.NormalAccount
		}
		if o.Value("pwdAccountLockedTime") == lockedForGood {
			flags |= ad.AccountDisabled
		}
		attr.SetUnless(e, attr.Control, attr.Decimal(flags), attr.Decimal(ad.NormalAccount))
	}
	if expires, ok := number(o, attr.Expires); ok || !o.IsActiveDirectory() {
		attr.SetUnless(e, attr.Expires, attr.Decimal(expires), "0", attr.Decimal(ad.Never))
	}
	if rid, ok := number(o, attr.PrimaryGroup); ok {
		attr.SetUnless(e, attr.PrimaryGroup, attr.Decimal(rid), attr.Decimal(attr.DomainUsersRID))
	}
	if at, ok := number(o, attr.LockoutTime); ok && o.IsLocked() {
		e.Set(attr.LockoutTime, attr.Decimal(at))
	} else {
		e.Set(attr.LockoutTime)
	}
	e.Set(attr.ServiceUser)
	copyPasswordState(e, o)
}

// copyPasswordState ends an account's sessions when it has a new password upstream, as one that is set here does.
func copyPasswordState(e *store.Entry, o *upstream.Object) {
	s := &e.Secrets
	// A credential can be left from a time when the upstream was not configured.
	if s.Serial == 0 || s.Password != "" || s.Key != "" {
		*s = store.Secrets{Serial: s.Serial + 1, ChangedAt: passwordSetAt(o)}
	}
	ticks, readable := number(o, attr.PasswordSet)
	known := attr.Number(e, attr.PasswordSet, 0) // exact, where ChangedAt has whole seconds
	if o.IsActiveDirectory() && !readable || isBehind(o, e) {
		return
	}
	setAt, mustChange := passwordSetAt(o), readable && ticks == 0
	if known != 0 && ticks > known || known == 0 && setAt > s.ChangedAt || mustChange && !s.MustChange {
		s.Serial++
	}
	s.ChangedAt, s.MustChange = setAt, mustChange
	if ticks > 0 {
		e.Set(attr.PasswordSet, attr.Decimal(ticks))
	}
}

// isBehind reports whether a controller has not yet heard of an account's latest password.
func isBehind(o *upstream.Object, e *store.Entry) bool {
	ticks, _ := number(o, attr.PasswordSet)
	known := attr.Number(e, attr.PasswordSet, 0)
	return ticks != 0 && (ticks < known || ticks == known && e.Secrets.MustChange)
}

// statusDiffers reports whether an account would change with what the upstream says of it.
func statusDiffers(e *store.Entry, o *upstream.Object) bool {
	after := e.Clone()
	copyStatus(after, o)
	return len(changedAttributes(e, after)) > 0
}

func isStatus(t *schema.AttributeType) bool { return slices.Contains(statusAttributes, t) }

func number(o *upstream.Object, t *schema.AttributeType) (n int64, ok bool) {
	text := o.Value(t.Name)
	if text == "" {
		return 0, false
	}
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil
}

func isDisabledUpstream(e *store.Entry) bool {
	return attr.Number(e, attr.Control, 0)&ad.AccountDisabled != 0
}

// passwordSetAt returns Unix seconds, or zero if the upstream does not say.
func passwordSetAt(o *upstream.Object) int64 {
	ticks, _ := number(o, attr.PasswordSet)
	if at, ok := ad.Time(ticks); ok {
		return at.Unix()
	}
	if text := o.Value("pwdChangedTime"); text != "" {
		if at, err := time.Parse("20060102150405Z", text); err == nil {
			return at.Unix()
		}
	}
	return 0
}
