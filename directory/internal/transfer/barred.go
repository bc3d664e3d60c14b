package transfer

import (
	"strconv"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/foreign"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
)

// mayBar reports whether lines that belong to no record name an attribute that could bar an account.
func mayBar(it fileRecord) bool {
	if it.DN != "" || it.isRow {
		return false
	}
	for name := range it.Names {
		if strings.EqualFold(name, "dn") {
			break
		} else if useOf(schema.Builtin(), name, false).bars() {
			return true
		}
	}
	return false
}

var noteBarred = map[*schema.AttributeType]string{
	attr.Disabled: "account disabled, as it is in its source", attr.Locked: "account locked, as it is in its source",
	attr.Expires: "accountExpires set, from the end of the account in its source", attr.PasswordSet: "new password demanded, as it is in its source",
}

// bar gives an account the state that keeps it out, if anything in its record does. That outweighs whatever else it says.
func (l *loader) bar(d *draft) {
	for _, a := range d.Attributes {
		if f := l.useOf(a.Name).flag; f != nil && f.Value(a.Values, l.Now) != f.Off {
			l.impose(d, f.Becomes, f.Value(a.Values, l.Now), a.Name)
		}
	}
	// An account ends some days after its password has.
	changed, lasts, grace := d.number("shadowLastChange"), d.number("shadowMax"), d.number("shadowInactive")
	if changed > 0 && lasts >= 0 && grace >= 0 && l.Now.Unix()/foreign.SecondsPerDay-changed-lasts > grace {
		l.impose(d, attr.Disabled, attr.True, "shadowInactive")
	}
	// No client can set a lock that ends by itself.
	if at, locked := ad.Time(d.number(attr.LockoutTime.Name)); locked && !l.offline && view.LockAt(l.Env.Rules().Lockout, store.Lock{At: at.Unix()}, l.Now).At != 0 {
		l.impose(d, attr.Locked, attr.True, attr.LockoutTime.Name)
	}
	if flags := d.number(attr.Control.Name); flags >= 0 && (flags&ad.AccountDisabled != 0 || d.value(attr.Disabled) == attr.True) {
		d.attributes = putAttribute(putAttribute(d.attributes, attr.Disabled.Name), attr.Control.Name, attr.Decimal(flags|ad.AccountDisabled))
	} else if flags >= 0 {
		d.attributes = putAttribute(d.attributes, attr.Disabled.Name) // the flags say the same
	}
}

func (l *loader) impose(d *draft, t *schema.AttributeType, value, source string) {
	if t == attr.Expires {
		earlier, _ := strconv.ParseInt(d.value(t), 10, 64)
		if later, _ := strconv.ParseInt(value, 10, 64); earlier > 0 && earlier <= later {
			return
		}
	}
	d.attributes = putAttribute(d.attributes, t.Name, value)
	l.noteAt(noteBarred[t], d.fileRecord, d.lineOf(source), source)
}

// number returns an attribute of the record, or -1.
func (d *draft) number(name string) int64 {
	for _, a := range d.Attributes {
		if len(a.Name) == len(name) && strings.EqualFold(a.Name, name) {
			if n, err := strconv.ParseInt(strings.TrimSpace(a.Values[0]), 10, 64); err == nil {
				return n
			}
		}
	}
	return -1
}
