package directory

import (
	"context"
	"errors"
	"slices"

	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Rename renames or moves an entry with all that is below it. References follow.
func (d *Directory) Rename(ctx context.Context, c *Caller, req RenameRequest) error {
	return d.write(ctx, c, func(w *writer) error { return w.rename(req) })
}

func (w *writer) rename(req RenameRequest) error {
	name, rdn, parentName, err := w.parseRename(req)
	if err != nil {
		return err
	}
	old, err := w.find(name)
	if err != nil {
		return err
	}
	parent := w.parent(old.Entry)
	if parentName != nil {
		found, err := w.find(parentName)
		if absent, ok := errors.AsType[*Error](err); ok {
			absent.Message = "the new parent does not exist"
			return absent
		}
		parent = found.Entry
	}
	if err := w.authoriseRename(old.Entry, parent, rdn); err != nil {
		return err
	}
	return w.relocate(old.Entry, parent, rdn, req.DeleteOldRDN)
}

func (v *viewer) parseRename(req RenameRequest) (name schema.Name, rdn schema.RDN, parent schema.Name, err error) {
	if name, err = v.Schema().ParseName(req.DN); err != nil {
		return nil, rdn, nil, err
	}
	newRDN, err := v.Schema().ParseName(req.NewRDN)
	if err != nil || len(newRDN) != 1 {
		return nil, rdn, nil, refuse(InvalidDN, "the new RDN is not one valid RDN")
	}
	if req.NewParent != "" {
		parent, err = v.Schema().ParseName(req.NewParent)
	}
	return name, newRDN[0], parent, err
}

func (w *writer) authoriseRename(e, parent *store.Entry, rdn schema.RDN) error {
	target := w.target(e)
	if err := refusal(w.actor.MayRename(target)); err != nil {
		return err
	}
	// The new RDN's values are written to the entry, which must be no way round update-user.
	naming := w.naming(e)
	for _, ava := range rdn.AVAs {
		isName := ava.Type == attrCN || accountFields[ava.Type] != nil || w.hasValue(ava.Type, e.Attr(ava.Type).Values, ava.Value) ||
			slices.ContainsFunc(naming, func(old schema.AVA) bool { return old.Type == ava.Type })
		if !isName {
			if err := refusal(w.actor.MayWrite(target, policy.General)); err != nil {
				return err
			}
		}
	}
	if parent.ID == e.Parent {
		return w.authoriseBelow(e, w.actor.MayRenameAbove)
	}
	to := w.within(parent)
	if err := refusal(w.actor.MayMove(target, to)); err != nil {
		return err
	}
	if parent.ID == e.ID || to.Has(e.ID) {
		return refuse(Unwilling, "an entry cannot be moved below itself")
	}
	return w.authoriseBelow(e, func(t policy.Target) policy.Decision {
		return w.actor.MayMoveAlong(t, slices.Concat(to, t.Above[len(target.Above):]))
	})
}

// authoriseBelow asks about every entry below a container, unseen ones included.
func (w *writer) authoriseBelow(container *store.Entry, decide func(policy.Target) policy.Decision) error {
	if !container.Kind.IsContainer() || w.actor.MayDoAll() {
		return nil
	}
	for e := range w.Descendants(container.ID) {
		if err := refusal(decide(w.target(e))); err != nil {
			return err
		}
	}
	return nil
}

// relocate gives an entry its new name and parent, if the result is a valid tree.
func (w *writer) relocate(old, parent *store.Entry, rdn schema.RDN, deleteOldRDN bool) error {
	if err := checkParent(old.Kind, parent); err != nil {
		return err
	}
	if err := checkRDN(old.Kind, rdn); err != nil {
		return err
	}
	if other := w.Child(parent.ID, rdn.Key); other != nil && other.ID != old.ID {
		return refuse(EntryExists, "the name is taken")
	}
	e := old.Clone()
	e.Parent, e.RDN = parent.ID, rdn.Text
	if deleteOldRDN {
		w.dropNaming(e, w.naming(old))
	}
	w.addNaming(e, rdn)
	if e.Kind == place.Account {
		w.leadWithNamingUID(old, e, rdn)
		if err := refusal(policy.Valid(w.target(e))); err != nil {
			return err
		}
	}
	return w.update(old, e)
}

func (v *viewer) dropNaming(e *store.Entry, naming []schema.AVA) {
	for _, ava := range naming {
		t := storedAs(e.Kind, ava.Type)
		e.Set(t, v.without(t, e.Attr(t).Values, ava.Value)...)
	}
}

// leadWithNamingUID makes the uid of a new RDN the logon name, where the old one stays as a second value.
func (v *viewer) leadWithNamingUID(old, e *store.Entry, rdn schema.RDN) {
	for _, ava := range rdn.AVAs {
		if storedAs(e.Kind, ava.Type) == attrUID && !v.hasValue(attrUID, old.Attr(attrUID).Values, ava.Value) {
			e.Set(attrUID, slices.Insert(v.without(attrUID, e.Attr(attrUID).Values, ava.Value), 0, ava.Value)...)
		}
	}
}
