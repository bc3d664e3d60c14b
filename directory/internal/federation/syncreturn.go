package federation

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// addSynced makes the entry of an object that has none. If it had one before, its local state follows the GUID back.
func (w *syncWriter) addSynced(o *upstream.Object, parent *store.Entry, rdn schema.RDN) error {
	kept := w.DeletedWith(o.ID)
	if kept != nil && kept.Vanished && kept.Above.Domain() == w.run.domain && kept.Kind == syncedKinds[o.Kind] {
		return w.returnSynced(o, kept, parent, rdn)
	}
	e := w.NewEntry(syncedKinds[o.Kind], parent.ID, rdn.Text)
	e.UUID = o.ID
	w.fill(e, o)
	if err := w.fit(nil, e, parent, rdn); err != nil {
		return err
	}
	// An account from another domain brings nothing that gives access, but what barred it there bars it here.
	isAccount := kept != nil && e.Kind == place.Account
	if isAccount && wasDisabledHere(kept) {
		e.Set(attr.Disabled, attr.True)
	}
	if isAccount && kept.Lock.Manual {
		e.Lock = kept.Lock
	}
	w.save(nil, e, o)
	if isAccount && kept.NeedsAuthenticator {
		w.AwaitAuthenticator(e.ID)
		w.conflict(o.DN, "it is disabled, since it had an authenticator in "+kept.DN+": assign one, and then enable it")
	}
	return nil
}

func wasDisabledHere(kept *view.Deleted) bool {
	return kept.Vanished && !kept.DisabledBySync && slices.ContainsFunc(kept.Attributes, func(a view.DeletedAttribute) bool {
		return a.Name == attr.Disabled.Name && len(a.Values) > 0 && string(a.Values[0]) == attr.True
	})
}

// returnSynced brings back an entry that had vanished. In another place, that is a move.
func (w *syncWriter) returnSynced(o *upstream.Object, kept *view.Deleted, parent *store.Entry, rdn schema.RDN) error {
	r, err := w.Raw.Rebuild(kept)
	if err != nil {
		return err
	}
	e, notes := w.Revive(r, w.Raw.Container(r.Entry.Parent).Entry), []string{}
	if !r.Orphaned {
		parent = w.holdBack(o, e, parent)
	} else if w.LimitRights(e, policy.Rights{}) {
		notes = append(notes, "it has returned without its rights, since the OU that they were for is gone")
	}
	e.Parent, e.RDN = parent.ID, rdn.Text
	w.fill(e, o)
	if err := w.fit(nil, e, parent, rdn); err != nil {
		return err
	}
	if kept.DisabledBySync {
		w.noteDisabledBySync(e.ID, true)
	}
	w.save(nil, e, o)
	for _, note := range append(notes, w.Reattach(r, e)...) {
		w.conflict(o.DN, note)
	}
	return nil
}
