package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/foreign"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// vetting goes through the values of one record, so that each fault is told with its own line.
type vetting struct {
	*loader
	it     fileRecord
	what   string // the note for leaving out the whole record
	failed bool   // it cannot be taken without what is at fault

	lines map[string][]int // by attribute, as far as they were needed
	seen  map[string]int   // how many values of an attribute earlier changes had
}

// vet returns a record with its values mended, and without those that cannot be taken.
func (l *loader) vet(it fileRecord, what string) (fileRecord, error) {
	v := &vetting{loader: l, it: it, what: what}
	for _, n := range it.ListNotes { // they hold even if the row is taken back
		l.addNote(note{n.Text, strings.TrimSuffix(position(it.file, n.Line)+": "+printable(n.Detail), ": ")}, true)
	}
	for _, n := range it.Notes {
		l.note(n.Text, it, n.Detail)
	}
	for _, f := range it.Faults {
		v.refuse(f.Attribute, f.Line, proto.Refuse(proto.BadRequest, "%s", f.Text))
	}
	if it.Broken() {
		return it, errReported
	}
	// The record may be read again in another attempt, so it stays as it is.
	vetted := *it.Record
	vetted.Attributes, vetted.Changes = make([]ldif.Attribute, 0, len(it.Attributes)), nil
	for _, a := range it.Attributes {
		if a.Values = v.values(a, 0, true); len(a.Values) > 0 {
			vetted.Attributes = append(vetted.Attributes, a)
		}
	}
	for _, c := range it.Changes {
		if v.seen == nil {
			v.seen = map[string]int{}
		}
		given, key := len(c.Values), strings.ToLower(c.Name)
		if c.Op != ldif.OpDelete {
			c.Values = v.values(c.Attribute, v.seen[key], false)
		}
		v.seen[key] += given
		// A replace that has lost its values would take all, and must not take a password.
		if len(c.Values) > 0 || given == 0 || c.Op == ldif.OpReplace && !l.useOf(c.Name).secret {
			vetted.Changes = append(vetted.Changes, c)
		}
	}
	if v.failed {
		return it, errReported
	}
	it.Record = &vetted
	return it, nil
}

func (v *vetting) lineOf(attribute string, index int) int {
	if v.lines == nil {
		v.lines = map[string][]int{}
	}
	if _, known := v.lines[attribute]; !known {
		v.lines[attribute] = v.it.LinesOf(attribute)
	}
	if lines := v.lines[attribute]; index < len(lines) {
		return lines[index]
	}
	return v.it.Line
}

// refuse leaves out a value, or the record if it would do something else without the value.
func (v *vetting) refuse(attribute string, line int, why *proto.Error) {
	what := skippedValue
	if attribute == "" || !v.it.isEntry() || v.useOf(attribute).isVital() {
		what, v.failed = v.what, true
	}
	v.leaveOut(what, v.it.fault(line, why))
}

// values returns those to keep. The first is that far into the record's values of the attribute.
func (v *vetting) values(a ldif.Attribute, offset int, ofEntry bool) []string {
	u := v.useOf(a.Name)
	if u.flag == nil && u.state == nil && (u.Type == nil || u.Type == attr.Class || u.Type.HoldsDN()) {
		return a.Values
	}
	var kept []string // nil while they are the values as given
	var met map[string]bool
	count := 0
	for i, given := range a.Values {
		value, remark, why := v.value(u, given, ofEntry)
		if why == nil && remark != noteEmpty && u.Type != nil && len(a.Values) > 1 && !u.secret {
			if met == nil {
				met = make(map[string]bool, len(a.Values))
			}
			normal := v.Normal(u.Type, value)
			if met[normal] {
				remark = noteRepeated
			} else if u.Type.SingleValue && count > 0 {
				why = proto.Refuse(proto.ConstraintViolation, "%s takes one value", u.Type.Name)
			}
			met[normal] = true
		}
		switch {
		case why != nil:
			v.refuse(a.Name, v.lineOf(a.Name, offset+i), v.withValue(why, a.Name, given))
		case remark != "" && (u.secret || given == ""):
			v.noteAt(remark, v.it, v.lineOf(a.Name, offset+i), a.Name)
		case remark != "":
			v.noteAt(remark, v.it, v.lineOf(a.Name, offset+i), a.Name+": "+value)
		}
		keep := why == nil && (remark == "" || remark == noteMended)
		if kept == nil && (!keep || value != given) {
			kept = append(make([]string, 0, len(a.Values)), a.Values[:i]...)
		}
		if keep {
			count++
		}
		if keep && kept != nil {
			kept = append(kept, value)
		}
	}
	if kept == nil {
		return a.Values
	}
	return kept
}

// The notes on a value. With any but the first it is left out.
const (
	noteMended      = "value mended: odd spaces, dashes, invisible marks, letter case or zeros"
	noteEmpty       = "empty value left out"
	noteRepeated    = "repeated value left out"
	notePlaceholder = "password left out: it is a placeholder, or marks the account as locked"
	noteIdentifier  = "identifier left out: only an offline import keeps it"
)

// value returns a value as it will be stored, with a note if there is one, or why it cannot be.
func (v *vetting) value(u attributeUse, value string, ofEntry bool) (_, remark string, _ *proto.Error) {
	t := u.Type
	switch {
	case strings.TrimSpace(value) == "" && (t == nil || u.state != nil || v.Schema().Validate(t, strings.TrimSpace(value)) != nil && !v.restoring):
		return value, noteEmpty, nil
	case t == attr.Password && foreign.IsPlaceholder(value, v.it.isRow):
		return value, notePlaceholder, nil
	case u.state != nil && u.state.offlineOnly && !v.offline && ofEntry:
		if u.state.identifies && (v.it.isRow || v.survey.isActiveDirectory()) {
			return "", noteIdentifier, nil
		}
		return value, "", proto.Refuse(proto.Unwilling, "%s can be imported only offline, by the owner of the files", u.name)
	case u.flag != nil && !v.restoring:
		if _, err := u.flag.Read(value, v.Now); err != nil {
			return value, "", proto.Refuse(proto.InvalidSyntax, "%s may bar the account, and %v", u.name, err)
		}
	}
	if t == nil || u.state != nil {
		return value, "", nil
	}
	if !v.restoring {
		if mended := foreign.Mend(v.Schema(), t, value); mended != value {
			value, remark = mended, noteMended
		}
	}
	return value, remark, refusalIn(v.check(u, value))
}

func (l *loader) check(u attributeUse, value string) error {
	if reserved := attr.ReservedType(u.Type); reserved != nil && u.Description != attr.Plain(reserved) {
		return proto.Refuse(proto.Unwilling, "%s: %s takes no options and has no subtypes here", u.Description, reserved.Name)
	}
	switch u.Type {
	case attr.Privilege:
		if _, known := policy.ParsePrivilege(value); !known {
			return proto.Refuse(proto.InvalidSyntax, "%s: there is no such privilege", u.Type.Name)
		}
	case attr.UPN:
		if local, suffix, _ := view.CutAddress(value); local == "" || suffix == "" {
			return proto.Refuse(proto.ConstraintViolation, "%s: a value is not a name, an @ and a domain", u.Type.Name)
		}
	}
	return l.Schema().Validate(u.Type, value)
}

// fitClasses leaves out each attribute that the entry's classes do not allow.
func (l *loader) fitClasses(d *draft, kind place.Kind) error {
	classes := make([]*schema.ObjectClass, len(d.classes))
	for i, name := range d.classes {
		classes[i] = l.Schema().Class(name)
	}
	extensible := slices.Contains(classes, l.Schema().Class("extensibleObject"))
	v := &vetting{loader: l, it: d.fileRecord, what: skippedEntry}
	misfits := func(a proto.Attribute) bool {
		t := l.useOf(a.Name).Type
		allows := func(c *schema.ObjectClass) bool { return c.Allows(t) }
		if !attr.IsMisplaced(kind, t) && (extensible || attr.NeedsNoClass(kind, t) || slices.ContainsFunc(classes, allows)) {
			return false
		}
		why := proto.Refuse(proto.ClassViolation, "attribute %s is not allowed by the entry's object classes", t.Name)
		v.refuse(a.Name, d.lineOf(a.Name), l.withValue(why, a.Name, a.Values[0]))
		l.misfits[misfit{d.ordinal, a.Name}] = true
		return true
	}
	d.attributes, d.references = slices.DeleteFunc(d.attributes, misfits), slices.DeleteFunc(d.references, misfits)
	if v.failed {
		return errReported
	}
	return nil
}

// misfit is an attribute of a record that fitClasses has left out.
type misfit struct {
	ordinal   int
	attribute string
}
