package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// draft is an entry of a file, sorted by what becomes of each attribute.
type draft struct {
	fileRecord
	written, name schema.Name

	classes    []string
	attributes []proto.Attribute // as a client would write them, without classes and references
	references []proto.Attribute // with their values as in the file
	state      []stateValues
	groups     []string // that a row of a list joins

	foreign         bool // its classes are not those that its attributes were made for
	exists, counted bool // it updates an entry, and has been counted as a change
}

type stateValues struct {
	ldif.Attribute
	*stateReader
}

func (l *loader) useOf(name string) attributeUse {
	u, known := l.uses[name]
	if !known {
		u = useOf(l.Schema(), name, l.restoring)
		l.uses[strings.Clone(name)] = u
	}
	return u
}

func (l *loader) draft(it fileRecord) (d *draft, err error) {
	d = &draft{fileRecord: it, attributes: make([]proto.Attribute, 0, len(it.Attributes))}
	// Active Directory's classes allow more than Ambit's of the same names.
	d.foreign = it.isRow && !slices.Contains(it.Implied, attr.Class.Name) || l.survey.isActiveDirectory()
	if d.written, d.name, err = l.nameOf(it); err != nil {
		return nil, err
	}
	for _, a := range it.Attributes {
		switch u := l.useOf(a.Name); {
		case it.isRow && strings.EqualFold(a.Name, attr.MemberOf.Name):
			d.groups = a.Values
		case u.state != nil && l.offline:
			d.state = append(d.state, stateValues{a, u.state})
		case u.Type == nil, u.state != nil && !attr.IsSecret(u.Type) && a.Values[0] != "0":
		case u.Type == attr.Password:
			d.attributes = mergeAttribute(d.attributes, u.String(), withoutClearScheme(a.Values))
		case u.Type == attr.Class:
			l.addClasses(d, a.Values)
		case l.misfits[misfit{it.ordinal, u.String()}]:
		case u.Type.HoldsDN() || u.Type == attr.MemberUID:
			d.references = mergeAttribute(d.references, u.String(), a.Values)
		default:
			d.attributes = mergeAttribute(d.attributes, u.String(), a.Values)
		}
	}
	// userAccountControl also writes this flag, and then it could not be added.
	if i := attributeIndex(d.attributes, attr.Disabled.Name); i > 0 {
		d.attributes[0], d.attributes[i] = d.attributes[i], d.attributes[0]
	}
	return d, nil
}

// value returns the first value of an attribute, or "".
func (d *draft) value(t *schema.AttributeType) string {
	if i := attributeIndex(d.attributes, t.Name); i >= 0 {
		return d.attributes[i].Values[0]
	}
	return ""
}

func attributeIndex(attributes []proto.Attribute, name string) int {
	return slices.IndexFunc(attributes, func(a proto.Attribute) bool { return a.Name == name })
}

func mergeAttribute(attributes []proto.Attribute, name string, values []string) []proto.Attribute {
	if i := attributeIndex(attributes, name); i >= 0 {
		attributes[i].Values = slices.Concat(attributes[i].Values, values)
		return attributes
	}
	return append(attributes, proto.Attribute{Name: name, Values: values})
}

// putAttribute replaces an attribute. One with no values is removed.
func putAttribute(attributes []proto.Attribute, name string, values ...string) []proto.Attribute {
	attributes = slices.DeleteFunc(attributes, func(a proto.Attribute) bool { return a.Name == name })
	if len(values) == 0 {
		return attributes
	}
	return append(attributes, proto.Attribute{Name: name, Values: values})
}

func (l *loader) addClasses(d *draft, names []string) {
	for _, name := range names {
		name = strings.TrimSpace(name)
		if substitute, vendors := l.vendorClass(name); vendors || l.Schema().Class(name) == nil {
			name, d.foreign = substitute, true
		}
		if name != "" && !slices.ContainsFunc(d.classes, func(other string) bool { return strings.EqualFold(other, name) }) {
			d.classes = append(d.classes, name)
		}
	}
}

func (l *loader) isStructural(class string) bool {
	_, err := l.Schema().Structural([]string{class})
	return err == nil
}

// shape fits a draft into Ambit's tree, and returns its kind: zero if it is to be left out.
func (l *loader) shape(d *draft) (place.Kind, error) {
	l.renameBase(d)
	hasChildren := !d.relative && l.isParent(d.fileRecord)
	kind, err := l.KindOf(d.classes)
	if len(d.classes) == 0 && d.foreign {
		kind, err = place.Other, nil
	}
	if err != nil || l.restoring {
		return kind, err
	}
	classless := d.foreign && !slices.ContainsFunc(d.classes, l.isStructural)
	switch top := len(d.name) == len(l.Env.Suffix)+1; {
	case top && (kind == place.Other || kind == place.OU) && d.name[0].AVAs[0].Type == attr.DC:
		return l.recast(d, place.Domain, "domain", attr.DC), nil
	case top:
	case kind == place.Domain, kind == place.Other && hasChildren:
		if d.name[0].AVAs[0].Type == attr.CN {
			return l.recast(d, place.OU, "container", attr.CN), nil
		}
		return l.recast(d, place.OU, "organizationalUnit", attr.Builtin("ou")), nil
	case kind == place.Other && d.hasPassword(), kind == place.Account && classless:
		return l.recast(d, place.Account, "user", attr.CN), nil
	case classless:
		l.note("entry left out: none of its structural classes is in the schema", d.fileRecord, "")
		return 0, nil
	}
	return kind, nil
}

func (d *draft) hasPassword() bool {
	return attributeIndex(d.attributes, attr.Password.Name) >= 0 || slices.ContainsFunc(d.state, func(s stateValues) bool {
		return strings.EqualFold(s.Name, attr.Password.Name) && slices.ContainsFunc(s.Values, isUsablePassword)
	})
}

// renameBase takes from the files' base entry the values that named it there.
func (l *loader) renameBase(d *draft) {
	if d.written[0].Key == d.name[0].Key {
		return
	}
	d.attributes = putAttribute(d.attributes, attr.DC.Name)
	for _, ava := range d.written[0].AVAs {
		if i := attributeIndex(d.attributes, ava.Type.Name); i >= 0 && ava.Type.Name != "o" {
			d.attributes = putAttribute(d.attributes, ava.Type.Name, l.Without(ava.Type, d.attributes[i].Values, ava.Value)...)
		}
	}
	if naming := d.name[0].AVAs[0]; naming.Type == attr.DC {
		d.attributes = putAttribute(d.attributes, attr.DC.Name, naming.Value)
	} else {
		d.dropClass("dcObject")
	}
	d.foreign = true
}

func (d *draft) dropClass(name string) {
	d.classes = slices.DeleteFunc(d.classes, func(class string) bool { return strings.EqualFold(class, name) })
}

// recast gives a draft another structural class, and the attribute that this requires.
func (l *loader) recast(d *draft, kind place.Kind, class string, required *schema.AttributeType) place.Kind {
	var lost []string
	d.classes, d.foreign = append(slices.DeleteFunc(d.classes, func(old string) bool {
		// The class of a map can stay beside that of an OU, and clients look for it.
		beside, _ := l.Schema().Structural([]string{old, class})
		loses := l.isStructural(old) && (kind != place.OU || beside != l.Schema().Class(class))
		if loses {
			lost = append(lost, old)
		}
		return loses
	}), class), true
	if attributeIndex(d.attributes, required.Name) < 0 {
		d.attributes = putAttribute(d.attributes, required.Name, d.name[0].AVAs[0].Value)
	}
	why := map[place.Kind]string{
		place.Domain: "sit directly below the suffix", place.OU: "hold entries inside a domain", place.Account: "be an account",
	}
	if len(lost) == 0 {
		l.note("class "+class+" added, so that the entry can "+why[kind], d.fileRecord, "")
	} else {
		l.note("structural class changed to "+class+", so that the entry can "+why[kind], d.fileRecord, "it was "+strings.Join(lost, ", "))
	}
	return kind
}

// widen adds extensibleObject to a foreign draft whose classes lack room for its attributes.
func (l *loader) widen(d *draft) {
	if kind, _ := l.KindOf(d.classes); kind != place.Account {
		d.dropClass("simpleSecurityObject") // it requires a password, which only an account has
	}
	if !d.foreign && !l.usesSupplement(d) {
		return
	}
	probe := &store.Entry{}
	for _, a := range slices.Concat(d.attributes, d.references) {
		probe.Set(l.useOf(a.Name).Type, a.Values...)
	}
	for _, ava := range d.name[0].AVAs {
		probe.Set(ava.Type, ava.Value)
	}
	probe.Set(attr.Class, d.classes...)
	if edit.CheckClasses(l.Viewer, probe) == nil {
		return
	}
	probe.Set(attr.Class, append(slices.Clip(d.classes), "extensibleObject")...)
	if edit.CheckClasses(l.Viewer, probe) == nil {
		d.classes = probe.Attr(attr.Class).Values
		l.note("class extensibleObject added, to keep attributes that the other classes do not allow", d.fileRecord, "")
	}
}

// usesSupplement reports whether a draft has a class or an attribute for which its own server has other rules than Ambit.
func (l *loader) usesSupplement(d *draft) bool {
	return slices.ContainsFunc(d.classes, func(name string) bool {
		return strings.EqualFold(name, "contact") || strings.EqualFold(name, "computer")
	}) ||
		slices.ContainsFunc(d.attributes, func(a proto.Attribute) bool { return l.useOf(a.Name).Type.InSupplement() })
}

func (d *draft) request() proto.AddRequest {
	return proto.AddRequest{DN: d.name.String(), Attributes: append([]proto.Attribute{{Name: attr.Class.Name, Values: d.classes}}, d.attributes...)}
}
