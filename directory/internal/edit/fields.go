package edit

import (
	"slices"
	"strconv"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// setter stores the value of an attribute, or "" for none.
type setter func(w Editor, e *store.Entry, value string) error

// setters serve the attributes of accounts that are not stored as they are written.
var setters = map[*schema.AttributeType]setter{
	attr.Control:     setControl,
	attr.Expires:     setExpiry,
	attr.Locked:      setLocked,
	attr.LockoutTime: setLockoutTime,
	attr.PasswordSet: setPasswordLastSet,
	attr.SAM:         setLogonName,
	attr.UPN:         setPrincipalName,
}

// IsField reports whether an attribute goes through [Editor.EditField].
func IsField(kind place.Kind, t *schema.AttributeType) bool {
	return kind == place.Account && setters[t] != nil
}

// AspectOf returns what the policy is asked about for an edit.
func AspectOf(kind place.Kind, ed Edit) policy.Aspect {
	switch {
	case kind != place.Account:
	case ed.withPassword:
		return policy.Password
	case ed.Type == attr.Locked && ed.Op != proto.ChangeDelete && slices.Contains(ed.Values, attr.True):
		return policy.Lock
	case ed.Type == attr.PasswordSet && ed.Op != proto.ChangeIncrement && slices.Equal(ed.Values, []string{"-1"}):
		return policy.PasswordChangeWaiver
	}
	return attr.AspectOf(kind, ed.Type)
}

// EditField edits the single value that a reader is shown. Since one always is, an add replaces it.
func (w Editor) EditField(e *store.Entry, ed Edit) error {
	set := setters[ed.Type]
	if ed.Op == proto.ChangeAdd {
		ed.Op = proto.ChangeReplace
	}
	values, err := w.EditValues(search.DerivedValues(w.Viewer, e, ed.Type), ed)
	if err != nil {
		return err
	}
	if len(values) == 0 {
		return set(w, e, "")
	}
	return set(w, e, values[0])
}

func setControl(_ Editor, e *store.Entry, value string) error {
	flags, err := strconv.ParseInt(value, 10, 33)
	if value == "" {
		flags = ad.NormalAccount
	} else if err != nil || flags < 0 {
		return proto.Refuse(proto.ConstraintViolation, "userAccountControl holds 32 flags, as a number from 0")
	}
	if disabled := flags&ad.AccountDisabled != 0; disabled != attr.IsSet(e, attr.Disabled) {
		e.Set(attr.Disabled, attr.Boolean(disabled))
	}
	attr.SetUnless(e, attr.Control, attr.Decimal(flags&^ad.AccountDisabled), attr.Decimal(ad.NormalAccount))
	return nil
}

func setExpiry(_ Editor, e *store.Entry, value string) error {
	if ticks, err := strconv.ParseInt(value, 10, 64); value != "" && (err != nil || ticks < -1) {
		return proto.Refuse(proto.ConstraintViolation, "accountExpires counts 100 ns since 1601, or is 0 or -1 for never")
	}
	attr.SetUnless(e, attr.Expires, value, attr.Decimal(ad.Never))
	return nil
}

func setLocked(w Editor, e *store.Entry, value string) error {
	count := w.Lock(e).Count
	e.Lock = (store.Lock{})
	e.Set(attr.LockoutTime) // an upstream's, which a sync sets again while it holds
	if value == attr.True {
		e.Lock = store.Lock{Count: count, At: w.Now.Unix(), Manual: true}
	}
	return nil
}

func setLockoutTime(w Editor, e *store.Entry, value string) error {
	if value != "" && value != "0" {
		return proto.Refuse(proto.ConstraintViolation, "lockoutTime can only be set to 0, which unlocks the account")
	}
	return setLocked(w, e, attr.False)
}

func setPasswordLastSet(_ Editor, e *store.Entry, value string) error {
	if value != "0" && value != "-1" {
		return proto.Refuse(proto.ConstraintViolation, "pwdLastSet can be set to 0, to ask for a new password, or to -1, to take that back")
	}
	e.Secrets.MustChange = value == "0"
	return nil
}

// setLogonName writes the first uid, which is what sAMAccountName shows.
func setLogonName(w Editor, e *store.Entry, value string) error {
	others := e.Attr(attr.UID).Values
	others = others[min(1, len(others)):]
	if value != "" {
		others = slices.Insert(w.Without(attr.UID, others, value), 0, value)
	}
	e.Set(attr.UID, others...)
	return nil
}

func setPrincipalName(_ Editor, e *store.Entry, value string) error {
	attr.SetUnless(e, attr.UPN, value)
	return nil
}
