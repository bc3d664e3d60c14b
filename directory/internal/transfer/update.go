package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// toUpdate returns the entry that a draft describes anew, or nil: the one of its
// name, or the account with its logon name where the import goes.
func (l *loader) toUpdate(d *draft, kind place.Kind) *store.Entry {
	found, _ := l.Find(d.name)
	if above, _ := l.Raw.Descend(d.name); found.Entry == nil && kind == place.Account && above != nil {
		found, _ = l.See(l.Raw.AccountIn(l.ContainerPath(above).Domain(), d.logonName()))
		if base, complete := l.Raw.Descend(l.into); found.Entry != nil && complete && !slices.Contains(l.Above(found.Entry), base.ID) {
			return nil
		}
	}
	// What the files hold twice is a fault, here as in a plain import.
	if e := found.Entry; e == nil || found.Bare || e.Kind != kind || l.isNew(e) || l.updated[e.ID] {
		return nil
	}
	return found.Entry
}

// isNew reports whether this import has made an entry.
func (l *loader) isNew(e *store.Entry) bool { return e.Created.Sequence >= l.Stamp.Sequence }

// update replaces the attributes that the record gives, where they differ. It takes nothing away.
func (l *loader) update(d *draft, old *store.Entry) error {
	name, err := l.Schema().ParseName(l.DN(old))
	if err != nil {
		return err
	}
	if name.Key() != d.name.Key() && (!d.relative || len(d.written) > 1) {
		l.note("entry changed where it is: an update neither moves nor renames", d.fileRecord, l.DN(old))
	}
	d.name, l.skipped[d.ordinal], l.updated[old.ID] = name, true, true
	if err := l.adoptPrincipalSuffix(d, old); err != nil {
		return err
	}
	l.followNames(d, old)
	password := l.firstPassword(d, old)
	req := proto.ModifyRequest{DN: name.String(), Changes: l.missingClasses(d, old)}
	for _, a := range d.attributes {
		t := l.useOf(a.Name).Type
		switch change := (proto.Change{Op: proto.ChangeReplace, Attribute: a}); {
		case slices.Contains(d.Implied, a.Name), attr.IsSecret(t), t == attr.LockoutTime, t == attr.PasswordSet:
		case attr.StoredAs(old.Kind, t) == attr.UID && l.HasValue(attr.UID, old.Attr(attr.UID).Values, a.Values[0]):
		case l.ReadsAs(old, change), t == attr.Disabled && a.Values[0] == attr.False && !attr.IsSet(old, t):
		case t == name[0].AVAs[0].Type && !l.HasValue(t, a.Values, name[0].AVAs[0].Value):
			l.note("value left as it is: it names the entry, which an update does not rename", d.fileRecord, a.Name)
		default:
			req.Changes = append(req.Changes, change)
		}
	}
	req.Changes = append(req.Changes, password...)
	later := &draft{fileRecord: d.outline(), name: name, references: d.references, exists: true, counted: len(req.Changes) > 0}
	l.deferred = append(l.deferred, later)
	l.joinLater(d)
	if len(req.Changes) == 0 {
		return nil
	}
	l.changes++
	return l.modify(d.fileRecord, req)
}

// followNames lets a cn that was made of the first and the last name change with them.
func (l *loader) followNames(d *draft, old *store.Entry) {
	given, surname := attr.Builtin("givenName"), attr.Builtin("sn")
	whole := d.value(given) != "" && !slices.Contains(d.Implied, surname.Name)
	if whole && old.Value(attr.CN) == old.Value(given)+" "+old.Value(surname) {
		d.Implied = slices.DeleteFunc(slices.Clone(d.Implied), func(name string) bool { return name == attr.CN.Name })
	}
}

// firstPassword returns the changes that give a password to an account that has none. One that it has
// stays: its owner may have chosen it since, and comparing the two would let an import test a guess.
func (l *loader) firstPassword(d *draft, old *store.Entry) (changes []proto.Change) {
	for _, a := range d.Attributes {
		if t := l.useOf(a.Name).Type; t != attr.Password && t != attr.UnicodePassword || old.Kind != place.Account {
			continue
		}
		if old.Secrets.Password != "" || attr.IsSet(old, attr.ServiceUser) {
			l.note("password left as it is: an update gives one only to an account that has none", d.fileRecord, "")
			return nil
		}
		if l.offline && !isUsablePassword(a.Values[0]) {
			l.note("password left out: its scheme is not supported", d.fileRecord, "")
			return nil
		}
		changes = append(changes, replacement(l.useOf(a.Name).Type.Name, withoutClearScheme(a.Values[:1])...))
		if d.number(attr.PasswordSet.Name) == 0 || d.value(attr.PasswordSet) == "0" {
			changes = append(changes, replacement(attr.PasswordSet.Name, "0"))
		}
		break
	}
	return changes
}

func replacement(name string, values ...string) proto.Change {
	return proto.Change{Op: proto.ChangeReplace, Attribute: proto.Attribute{Name: name, Values: values}}
}

// missingClasses adds those of the record's classes that fit beside the entry's structural one.
func (l *loader) missingClasses(d *draft, old *store.Entry) []proto.Change {
	classes, structural := slices.Clone(old.Attr(attr.Class).Values), l.StructuralClass(old)
	had := len(classes)
	for _, name := range d.classes {
		has := func(other string) bool {
			return strings.EqualFold(other, name) || l.Schema().Class(other).Is(l.Schema().Class(name))
		}
		if after, _ := l.Schema().Structural(append(slices.Clip(classes), name)); after == structural && !slices.ContainsFunc(classes, has) {
			classes = append(classes, name)
		}
	}
	if len(classes) == had {
		return nil
	}
	return []proto.Change{{Op: proto.ChangeAdd, Attribute: proto.Attribute{Name: attr.Class.Name, Values: classes[had:]}}}
}

// referenceChanges returns what gives an entry the references that waited. An update only adds to a group's members.
func (l *loader) referenceChanges(d *draft) (changes []proto.Change) {
	e, _ := l.Find(d.name)
	for _, a := range d.references {
		values, t := l.resolvable(d.fileRecord, a), l.useOf(a.Name).Type
		change := proto.Change{Op: proto.ChangeAdd, Attribute: proto.Attribute{Name: a.Name, Values: values}}
		switch {
		case !d.exists || e.Entry == nil || len(values) == 0:
		case attr.Via(t) != 0:
			listed := map[string]bool{}
			for member := range l.MemberValues(e.Entry, t) {
				listed[l.Normal(t, member)] = true
			}
			change.Values = slices.DeleteFunc(values, func(member string) bool { return listed[l.Normal(t, member)] })
		default:
			change.Op = proto.ChangeReplace
			if l.ReadsAs(e.Entry, change) {
				continue
			}
		}
		if len(change.Values) > 0 {
			changes = append(changes, change)
		}
	}
	return changes
}
