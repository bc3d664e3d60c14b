package write

import (
	"errors"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Rename renames or moves an entry with all that is below it. References follow.
func (w *Tx) Rename(req proto.RenameRequest) error {
	req.DN, req.NewParent = search.PlainDN(w.Viewer, req.DN), search.PlainDN(w.Viewer, req.NewParent)
	w.About(req.DN)
	name, rdn, parentName, err := w.parseRename(req)
	if err != nil {
		return err
	}
	old, err := w.Find(name)
	if err != nil {
		return err
	}
	parent := w.Raw.Parent(old.Entry)
	if parentName != nil {
		found, err := w.Find(parentName)
		if absent, ok := errors.AsType[*proto.Error](err); ok {
			absent.Message = "the new parent does not exist"
			return absent
		}
		parent = found.Entry
	}
	if err := w.authoriseRename(old.Entry, parent, rdn); err != nil {
		return err
	}
	if err := w.upstream.CheckRename(w, old.Entry, parent, rdn); err != nil {
		return err
	}
	if err := w.before(req.Conditions, old); err != nil {
		return err
	}
	if err := w.relocate(old.Entry, parent, rdn, req.DeleteOldRDN); err != nil {
		return err
	}
	w.after(req.Conditions, w.Event.Became.Text)
	return nil
}

func (w *Tx) parseRename(req proto.RenameRequest) (name schema.Name, rdn schema.RDN, parent schema.Name, err error) {
	if name, err = w.Schema().ParseName(req.DN); err != nil {
		return nil, rdn, nil, err
	}
	newRDN, err := w.Schema().ParseName(req.NewRDN)
	if err != nil || len(newRDN) != 1 {
		return nil, rdn, nil, proto.Refuse(proto.InvalidDN, "the new RDN is not one valid RDN")
	}
	rdn = newRDN[0]
	if req.NewParent != "" {
		if parent, err = w.Schema().ParseName(req.NewParent); err != nil {
			return nil, rdn, nil, err
		}
	}
	if slices.ContainsFunc(rdn.AVAs, func(ava schema.AVA) bool { return ava.Type.Equality == nil }) {
		return nil, rdn, nil, proto.Refuse(proto.NamingViolation, "an attribute with no equality rule cannot name an entry")
	}
	if moved := slices.Concat(newRDN, parent); parent != nil && (isBelow(moved, name) || isBelow(name, moved)) {
		return nil, rdn, nil, proto.Refuse(proto.Unwilling, "an entry cannot be moved above or below itself")
	}
	return name, rdn, parent, nil
}

func isBelow(name, above schema.Name) bool {
	return len(name) > len(above) && name[len(name)-len(above):].Key() == above.Key()
}

func (w *Tx) authoriseRename(e, parent *store.Entry, rdn schema.RDN) error {
	target := w.WriteTarget(e)
	if err := proto.Refusal(w.Actor.MayRename(target)); err != nil {
		return err
	}
	if e.Kind == place.Authenticator && (len(rdn.AVAs) != 1 || !w.HasValue(attr.Serial, e.Attr(attr.Serial).Values, rdn.AVAs[0].Value)) {
		return proto.Refuse(proto.Unwilling, "an authenticator keeps its serial")
	}
	if parent.ID == e.Parent {
		return nil
	}
	return proto.Refusal(w.Actor.MayMove(target, w.ContainerPath(parent)))
}

// relocate gives an entry its new name and parent, if the result is a valid tree.
func (w *Tx) relocate(old, parent *store.Entry, rdn schema.RDN, deleteOldRDN bool) error {
	if w.ContainerPath(parent).Has(old.ID) {
		return proto.Refuse(proto.Unwilling, "an entry cannot be moved below itself")
	}
	if err := edit.CheckParent(old.Kind, parent); err != nil {
		return err
	}
	if err := edit.CheckRDN(old.Kind, rdn); err != nil {
		return err
	}
	if other := w.Raw.Child(parent.ID, rdn.Key); other != nil && other.ID != old.ID {
		return proto.Refuse(proto.EntryExists, "the name is taken")
	}
	e := editable(old)
	e.Parent, e.RDN = parent.ID, rdn.Text
	if deleteOldRDN {
		w.dropNaming(e, w.Naming(old), rdn.AVAs)
	}
	w.AddNaming(e, rdn)
	if e.Kind == place.Account {
		w.leadWithNamingUID(old, e, rdn)
	}
	w.Event.Became = w.RefTo(e)
	return w.Update(old, e)
}

// dropNaming removes the values of the old RDN. One that the new RDN has too keeps its place, since the first is the logon name.
func (w *Tx) dropNaming(e *store.Entry, old, next []schema.AVA) {
	for _, ava := range old {
		t := attr.StoredAs(e.Kind, ava.Type)
		isOld := func(value string) bool { return w.HasValue(t, []string{value}, ava.Value) }
		kept := slices.IndexFunc(next, func(other schema.AVA) bool { return attr.StoredAs(e.Kind, other.Type) == t && isOld(other.Value) })
		values := slices.Clone(e.Attr(t).Values)
		switch at := slices.IndexFunc(values, isOld); {
		case kept < 0:
			values = slices.DeleteFunc(values, isOld)
		case at >= 0:
			values[at] = next[kept].Value
		}
		e.Set(t, values...)
	}
}

// leadWithNamingUID makes the uid of a new RDN the logon name, where the old one stays as a second value.
func (w *Tx) leadWithNamingUID(old, e *store.Entry, rdn schema.RDN) {
	for _, ava := range rdn.AVAs {
		if attr.StoredAs(e.Kind, ava.Type) == attr.UID && !w.HasValue(attr.UID, old.Attr(attr.UID).Values, ava.Value) {
			e.Set(attr.UID, slices.Insert(w.Without(attr.UID, e.Attr(attr.UID).Values, ava.Value), 0, ava.Value)...)
		}
	}
}
