package write

import (
	"cmp"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Add creates an entry.
func (w *Tx) Add(req proto.AddRequest) error {
	w.Event.Name = audit.Clip(req.DN)
	name, nameErr := w.Schema().ParseName(req.DN)
	edits, err := w.ParseAttributes(w.WithoutViewsOfOriginal(name, req.Attributes))
	if err := firstFault(nameErr, err); err != nil {
		return err
	}
	if e, complete := w.Raw.Descend(name); len(name) == 0 || complete && e.Kind == place.Suffix {
		return proto.Refuse(proto.EntryExists, "the entry exists")
	}
	kind, err := w.KindOf(valuesOf(edits, attr.Class))
	if err != nil {
		return err
	}
	parent, err := w.Find(name[1:])
	if err != nil {
		return cmp.Or(w.conformAlone(kind, name[0], edits), err)
	}
	// A refusal is on record for whoever would have seen the entry.
	w.Event.Target = &view.EntryRef{Kind: uint(kind), Above: w.ContainerPath(parent.Entry), Text: audit.Clip(name[0].Text) + "," + w.DN(parent.Entry)}
	if err := w.authoriseAdd(kind, parent.Entry, edits); err != nil {
		return err
	}
	e, err := w.Build(kind, parent.Entry, name[0], edits)
	if err != nil {
		return err
	}
	if err := w.finalize(nil, e, edits); err != nil {
		return err
	}
	if err := w.Insert(e, name[0]); err != nil {
		return err
	}
	// Until the write is allowed, a refusal is about the entry that would have been.
	if err := w.judge(); err != nil {
		return err
	}
	w.Event.Target, w.Event.Name = w.RefTo(e), ""
	w.noteEdits(e, edits)
	w.after(req.Conditions, req.DN)
	if req.Assertion != nil {
		v, added := w.afterwards(req.DN)
		return search.Assert(v, req.Assertion, added)
	}
	return nil
}

// conformAlone checks a new entry that has no parent. OpenLDAP reports such faults first.
func (w *Tx) conformAlone(kind place.Kind, rdn schema.RDN, edits []edit.Edit) error {
	e := &store.Entry{Kind: kind, RDN: rdn.Text}
	for _, ed := range edits {
		e.Put(store.Attr{Description: ed.Description, Values: ed.Values})
	}
	return cmp.Or(w.nameNew(e, rdn), w.Conform(nil, e))
}

// nameNew gives a new entry the values of its RDN.
func (w *Tx) nameNew(e *store.Entry, rdn schema.RDN) error {
	w.AddNaming(e, rdn)
	if slices.ContainsFunc(rdn.AVAs, func(ava schema.AVA) bool { return ava.Type.SingleValue && len(e.Attr(ava.Type).Values) > 1 }) {
		return proto.Refuse(proto.NamingViolation, "the RDN differs from the entry's single value of that attribute")
	}
	return nil
}

// ParseAttributes reads a new entry's attributes as additions to an empty one.
func (w *Tx) ParseAttributes(attributes []proto.Attribute) ([]edit.Edit, error) {
	changes := make([]proto.Change, 0, len(attributes))
	for _, a := range attributes {
		t := w.Schema().Attribute(a.Name)
		isEmptyGroup := len(a.Values) == 0 && t != nil && attr.Via(t) != 0
		if !isEmptyGroup && !attr.IsImpliedOnAdd(t) && !repeatsStreet(a, attributes) {
			changes = append(changes, proto.Change{Op: proto.ChangeAdd, Attribute: a})
		}
	}
	edits, err := w.ParseChanges(changes)
	if err != nil {
		return nil, err
	}
	given := make(map[schema.Description]bool, len(edits))
	for _, ed := range edits {
		if given[ed.Description] {
			return nil, proto.Refuse(proto.ValueExists, "%s is given twice", ed)
		}
		given[ed.Description] = true
	}
	return edits, nil
}

// repeatsStreet reports whether an attribute is the streetAddress that "*" returns beside street.
func repeatsStreet(a proto.Attribute, all []proto.Attribute) bool {
	return strings.EqualFold(a.Name, search.StreetAddress) && slices.ContainsFunc(all, func(other proto.Attribute) bool {
		return strings.EqualFold(other.Name, attr.Street.Name) && slices.Equal(other.Values, a.Values)
	})
}

func valuesOf(edits []edit.Edit, t *schema.AttributeType) []string {
	for _, ed := range edits {
		if ed.Type == t {
			return ed.Values
		}
	}
	return nil
}

func (w *Tx) authoriseAdd(kind place.Kind, parent *store.Entry, edits []edit.Edit) error {
	if err := proto.Refusal(w.Actor.MayCreate(kind, w.ContainerPath(parent))); err != nil {
		return err
	}
	fresh := policy.Target{Kind: kind, Above: w.ContainerPath(parent)}
	for _, ed := range edits {
		if attr.IsNeutral(ed.Type, ed.Values[0]) {
			continue
		}
		if err := proto.Refusal(w.Actor.MayWriteNew(fresh, edit.AspectOf(kind, ed))); err != nil {
			return err
		}
	}
	return nil
}

// Build makes a new entry of its attributes and its name.
func (w *Tx) Build(kind place.Kind, parent *store.Entry, rdn schema.RDN, edits []edit.Edit) (*store.Entry, error) {
	if err := edit.CheckParent(kind, parent); err != nil {
		return nil, err
	}
	if err := edit.CheckRDN(kind, rdn); err != nil {
		return nil, err
	}
	e := w.NewEntry(kind, parent.ID, rdn.Text)
	logonName := ""
	for _, ed := range edits {
		if kind == place.Account && ed.Type == attr.SAM {
			logonName = ed.Values[0]
		} else if err := w.Apply(e, ed); err != nil {
			return nil, err
		}
	}
	if err := w.nameNew(e, rdn); err != nil {
		return nil, err
	}
	switch uid := e.Value(attr.UID); {
	case logonName == "":
	case uid == "":
		e.Set(attr.UID, logonName)
	case !w.HasValue(attr.UID, []string{uid}, logonName):
		return nil, proto.Refuse(proto.ConstraintViolation, "uid and sAMAccountName are one value, and these differ")
	}
	return e, nil
}

// Insert stores a new entry, if it fits the schema and its names are free.
func (w *Tx) Insert(e *store.Entry, rdn schema.RDN) error {
	if err := w.Conform(nil, e); err != nil {
		return err
	}
	if w.Raw.Child(e.Parent, rdn.Key) != nil {
		return proto.Refuse(proto.EntryExists, "the name is taken")
	}
	w.NameGroup(nil, e)
	if err := w.CheckNames(nil, e); err != nil {
		return err
	}
	w.CreateAndClaim(e)
	return nil
}
