package directory

import (
	"slices"
	"strconv"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// field is an attribute of accounts that has its own privilege or is not stored as written.
type field struct {
	aspect policy.Aspect
	// neutral reports whether a new account would behave the same without the value.
	neutral func(value string) bool
	// set stores the value, or "" for none. It is nil for an attribute that is stored as written.
	set func(w *writer, e *store.Entry, value string) error
}

var accountFields = map[*schema.AttributeType]*field{
	attrPrivilege:       {aspect: policy.PrivilegeList},
	attrLevel:           {aspect: policy.Level},
	attrDomainScope:     {aspect: policy.DomainScope},
	attrServiceUser:     {aspect: policy.ServiceUser, neutral: is(ldapFalse)},
	attrDisabled:        {aspect: policy.Enablement, neutral: is(ldapFalse)},
	attrControl:         {aspect: policy.Enablement, neutral: isEnabledControl, set: setControl},
	attrExpires:         {aspect: policy.Enablement, neutral: is("0", decimal(ad.Never)), set: setExpiry},
	attrLocked:          {aspect: policy.Unlock, neutral: is(ldapFalse), set: setLocked},
	attrLockoutTime:     {aspect: policy.Unlock, neutral: is("0"), set: setLockoutTime},
	attrPassword:        {aspect: policy.Password},
	attrUnicodePassword: {aspect: policy.Password},
	attrPasswordSet:     {aspect: policy.PasswordChangeDemand, set: setPasswordLastSet},
	attrUID:             {aspect: policy.LogonName},
	attrSAM:             {aspect: policy.LogonName, set: setLogonName},
	attrUPN:             {aspect: policy.LogonName, set: setPrincipalName},
}

func is(values ...string) func(string) bool {
	return func(value string) bool { return slices.Contains(values, value) }
}

// aspectOf returns what the policy is asked about for an edit.
func aspectOf(kind place.Kind, ed edit) policy.Aspect {
	field := accountFields[ed.Type]
	switch {
	case field == nil || kind != place.Account:
		return policy.General
	case ed.Type == attrLocked && ed.op != ChangeDelete && slices.Contains(ed.values, ldapTrue):
		return policy.Lock
	case ed.Type == attrPasswordSet && ed.op != ChangeIncrement && slices.Equal(ed.values, []string{"-1"}):
		return policy.PasswordChangeWaiver
	}
	return field.aspect
}

// editField edits the single value that a reader is shown. Since one always is, an add replaces it.
func (w *writer) editField(e *store.Entry, f *field, ed edit) error {
	if ed.op == ChangeAdd {
		ed.op = ChangeReplace
	}
	values, err := w.editValues(derivedByType[ed.Type].values(w.viewer, e, nil), ed)
	if err != nil {
		return err
	}
	if len(values) == 0 {
		return f.set(w, e, "")
	}
	return f.set(w, e, values[0])
}

// setUnless stores a single value, or none where that means the same.
func setUnless(e *store.Entry, t *schema.AttributeType, value string, defaults ...string) {
	if value == "" || slices.Contains(defaults, value) {
		e.Set(t)
	} else {
		e.Set(t, value)
	}
}

func isEnabledControl(value string) bool {
	flags, err := strconv.ParseUint(value, 10, 32)
	return err == nil && flags&(ad.AccountDisabled|ad.PasswordNeverExpires) == 0
}

func setControl(_ *writer, e *store.Entry, value string) error {
	flags, err := strconv.ParseInt(value, 10, 33)
	if value == "" {
		flags = ad.NormalAccount
	} else if err != nil || flags < 0 {
		return refuse(ConstraintViolation, "userAccountControl holds 32 flags, as a number from 0")
	}
	if disabled := flags&ad.AccountDisabled != 0; disabled != isSet(e, attrDisabled) {
		e.Set(attrDisabled, boolean(disabled))
	}
	setUnless(e, attrControl, decimal(flags&^ad.AccountDisabled), decimal(ad.NormalAccount))
	return nil
}

func setExpiry(_ *writer, e *store.Entry, value string) error {
	if ticks, err := strconv.ParseInt(value, 10, 64); value != "" && (err != nil || ticks < 0) {
		return refuse(ConstraintViolation, "accountExpires counts 100 ns since 1601, or is 0 for never")
	}
	setUnless(e, attrExpires, value, decimal(ad.Never))
	return nil
}

func setLocked(w *writer, e *store.Entry, value string) error {
	count := w.lock(e).Count
	e.Lock = (store.Lock{})
	if value == ldapTrue {
		e.Lock = store.Lock{Count: count, At: w.stamp.At, Manual: true}
	}
	return nil
}

func setLockoutTime(w *writer, e *store.Entry, value string) error {
	if value != "" && value != "0" {
		return refuse(ConstraintViolation, "lockoutTime can only be set to 0, which unlocks the account")
	}
	return setLocked(w, e, ldapFalse)
}

func setPasswordLastSet(_ *writer, e *store.Entry, value string) error {
	if value != "0" && value != "-1" {
		return refuse(ConstraintViolation, "pwdLastSet can be set to 0, to ask for a new password, or to -1, to take that back")
	}
	e.Secrets.MustChange = value == "0"
	return nil
}

// setLogonName writes the first uid, which is what sAMAccountName shows.
func setLogonName(w *writer, e *store.Entry, value string) error {
	others := e.Attr(attrUID).Values
	others = others[min(1, len(others)):]
	if value != "" {
		others = slices.Insert(w.without(attrUID, others, value), 0, value)
	}
	e.Set(attrUID, others...)
	return nil
}

func setPrincipalName(_ *writer, e *store.Entry, value string) error {
	setUnless(e, attrUPN, value)
	return nil
}
