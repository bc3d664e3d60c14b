package edit

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

const maxRDNBytes = 1024

var classKinds = func() map[*schema.ObjectClass]place.Kind {
	kinds := map[*schema.ObjectClass]place.Kind{}
	for kind, classes := range map[place.Kind][]string{
		place.Domain:        {"domain"},
		place.OU:            {"organizationalUnit", "container"},
		place.Account:       {"person", "account", "posixAccount"},
		place.Authenticator: {"ambitAuthenticator"},
		place.Group:         {"groupOfNames", "groupOfUniqueNames", "posixGroup", "group"},
	} {
		for _, class := range classes {
			kinds[schema.Builtin().Class(class)] = kind
		}
	}
	return kinds
}()

// simpleSecurityObject gives a password to an entry that is otherwise of no kind, such as an organizationalRole.
var simpleSecurityObject = schema.Builtin().Class("simpleSecurityObject")

// KindOf returns the kind of entry that a set of classes makes.
func (w Editor) KindOf(classes []string) (place.Kind, error) {
	if len(classes) == 0 {
		return 0, proto.Refuse(proto.ClassViolation, "an entry needs an objectClass")
	}
	kind, signsIn := place.Other, false
	for _, name := range classes {
		for class := range w.Schema().Class(name).Lineage {
			signsIn = signsIn || class == simpleSecurityObject
			superKind := classKinds[class]
			if superKind == 0 {
				continue
			}
			if kind != place.Other && kind != superKind {
				return 0, proto.Refuse(proto.ClassViolation, "an entry is only one of domain, OU, account, group and authenticator, and these classes mix them")
			}
			kind = superKind
		}
	}
	if kind == place.Other && signsIn {
		return place.Account, nil
	}
	return kind, nil
}

// CheckClasses checks an entry's attributes against its classes and its kind.
func CheckClasses(v *view.Viewer, e *store.Entry) error {
	present := linkedAttributes(v, e)
	if e.Kind == place.Account {
		present = append(present, attr.Password) // for a class that requires it: whether one is set is nobody's business
	}
	for _, a := range e.Attrs {
		if attr.IsMisplaced(e.Kind, a.Type) {
			return proto.Refuse(proto.ClassViolation, "%s cannot stand on this kind of entry", a.Type.Name)
		}
		present = append(present, a.Type)
	}
	_, err := v.Schema().Check(e.Attr(attr.Class).Values, present, func(t *schema.AttributeType) bool {
		return attr.NeedsNoClass(e.Kind, t)
	})
	return err
}

// Conform checks an entry that is about to be stored against the schema. For a new entry, old is nil.
func (w Editor) Conform(old, e *store.Entry) error {
	for _, a := range e.Attrs {
		if a.Type.SingleValue && len(a.Values)+len(a.Refs) > 1 {
			return proto.Refuse(proto.ConstraintViolation, "%s takes one value", a.Description)
		}
	}
	classes := e.Attr(attr.Class).Values
	if old != nil && !slices.Equal(classes, old.Attr(attr.Class).Values) {
		if err := w.checkClassChange(old, e); err != nil {
			return err
		}
	}
	if _, err := w.Schema().Structural(classes); err != nil {
		return err
	}
	for _, ava := range w.Naming(e) {
		if !w.HasValue(ava.Type, e.Attr(attr.StoredAs(e.Kind, ava.Type)).Values, ava.Value) {
			return proto.Refuse(proto.NamingViolation, "the entry must keep the %s that it is named by: rename it instead", ava.Type.Name)
		}
	}
	return CheckClasses(w.Viewer, e)
}

func (w Editor) checkClassChange(old, e *store.Entry) error {
	classes := e.Attr(attr.Class).Values
	after, err := w.Schema().Structural(classes)
	if err != nil {
		return err
	}
	kind, err := w.KindOf(classes)
	// A group may gain a second group class, which can then count as the structural one.
	before := w.StructuralClass(old)
	switch widened := e.Kind == place.Group && w.HasValue(attr.Class, classes, before.Name); {
	case err != nil:
		return err
	case after != before && !widened:
		return proto.Refuse(proto.ClassChangeProhibited, "the structural class cannot change from %s to %s", before.Name, after.Name)
	case kind != e.Kind && e.Kind != place.Suffix:
		return proto.Refuse(proto.ClassChangeProhibited, "these classes would make the entry one of another kind")
	}
	return nil
}

// linkedAttributes returns the member attributes that a group has edges for.
func linkedAttributes(v *view.Viewer, e *store.Entry) (linked []*schema.AttributeType) {
	if e.Kind != place.Group {
		return nil
	}
	for _, m := range attr.MemberLists {
		for range v.Raw.Members(e.ID, m.Via) {
			linked = append(linked, m.AttributeType)
			break
		}
	}
	return linked
}

// CheckRDN refuses the names that would write an attribute past its rules, or show a secret.
func CheckRDN(kind place.Kind, rdn schema.RDN) error {
	if len(rdn.Text) > maxRDNBytes {
		return proto.Refuse(proto.NamingViolation, "an RDN takes at most %d bytes", maxRDNBytes)
	}
	if kind == place.Domain && (len(rdn.AVAs) != 1 || rdn.AVAs[0].Type != attr.DC) {
		return proto.Refuse(proto.NamingViolation, "a domain is named by its dc")
	}
	if kind == place.Authenticator {
		if len(rdn.AVAs) != 1 || rdn.AVAs[0].Type != attr.Serial {
			return proto.Refuse(proto.NamingViolation, "an authenticator is named by its ambitSerial")
		}
		return nil
	}
	for _, ava := range rdn.AVAs {
		t := ava.Type
		isLogonName := t == attr.UID || kind == place.Account && (t == attr.SAM || t == attr.UPN) || kind == place.Group && t == attr.SAM
		if !isLogonName && (attr.ReservedType(t) != nil || attr.IsReadOnly(t) || t.HoldsDN() || t.Equality == nil) {
			return proto.Refuse(proto.NamingViolation, "an entry cannot be named by its %s", t.Name)
		}
	}
	return nil
}

// CheckParent holds the shape of the tree.
func CheckParent(kind place.Kind, parent *store.Entry) error {
	switch {
	case !parent.Kind.IsContainer():
		return proto.Refuse(proto.NamingViolation, "only the suffix, domains and OUs have children")
	case parent.Kind == place.Suffix && kind != place.Domain:
		return proto.Refuse(proto.NamingViolation, "the suffix holds domains only")
	case parent.Kind != place.Suffix && kind == place.Domain:
		return proto.Refuse(proto.NamingViolation, "a domain sits directly under the suffix")
	}
	return nil
}

// AddNaming gives an entry the values of its RDN that it lacks.
func (w Editor) AddNaming(e *store.Entry, rdn schema.RDN) {
	for _, ava := range rdn.AVAs {
		t := attr.StoredAs(e.Kind, ava.Type)
		if values := e.Attr(t).Values; !w.HasValue(t, values, ava.Value) {
			e.Set(t, append(slices.Clip(values), ava.Value)...)
		}
	}
}
