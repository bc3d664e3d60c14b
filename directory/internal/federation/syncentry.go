package federation

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

var syncedKinds = map[upstream.Kind]place.Kind{
	upstream.Container: place.OU, upstream.Account: place.Account, upstream.Group: place.Group,
}

// syncedEntry returns the entry that stands for an object of this upstream, or nil.
func (w *syncWriter) syncedEntry(id uuid.UUID) *store.Entry {
	if e := w.Raw.WithUUID(id); e != nil && w.run.svc.SourceOf(w.Viewer, e) == w.run.source {
		return e
	}
	return nil
}

// syncedParent is syncedEntry for a container, which many entries ask for.
func (w *syncWriter) syncedParent(id uuid.UUID) *store.Entry {
	if c := w.Raw.Container(w.parents[id]); c != nil {
		return c.Entry
	}
	e := w.syncedEntry(id)
	if e != nil {
		w.parents[id] = e.ID
	}
	return e
}

// syncEntry makes the entry of an object agree with it, references aside.
func (w *syncWriter) syncEntry(o *upstream.Object) error {
	old, parent := w.Raw.WithUUID(o.ID), w.Raw.Container(w.run.domain).Entry
	if old != nil && (w.run.svc.SourceOf(w.Viewer, old) != w.run.source || old.Kind != syncedKinds[o.Kind]) {
		return fmt.Errorf("%s has the same GUID", w.DN(old))
	}
	if o.Parent != uuid.Nil {
		parent = w.syncedParent(o.Parent)
	}
	name, err := w.Schema().ParseName(o.RDN)
	if err == nil && parent == nil {
		err = errors.New("its OU could not be synced")
	}
	if err == nil && old == nil {
		return w.addSynced(o, parent, name[0])
	} else if err == nil {
		err = w.moveSynced(o, old, parent, name[0])
	}
	if err != nil && old != nil {
		w.syncInPlace(o, old)
	}
	return err
}

// holdBack returns the container that an entry goes to: the upstream's, unless that move must wait for a local decision.
func (w *syncWriter) holdBack(o *upstream.Object, e, parent *store.Entry) *store.Entry {
	reason := w.scopeEscalation(e, parent)
	if reason == "" {
		return parent
	}
	w.conflicts[o.DN], w.held[e.ID] = SyncConflict{DN: o.DN, Reason: reason, Held: true}, parent.ID
	return w.Raw.Parent(e)
}

func (w *syncWriter) moveSynced(o *upstream.Object, old, parent *store.Entry, rdn schema.RDN) error {
	parent = w.holdBack(o, old, parent)
	e := old.Clone()
	e.Parent, e.RDN = parent.ID, rdn.Text
	w.fill(e, o)
	if err := w.fit(old, e, parent, rdn); err != nil {
		return err
	}
	w.save(old, e, o)
	return nil
}

// syncInPlace serves an entry that cannot take its new names: it must still be disabled if the upstream says so.
func (w *syncWriter) syncInPlace(o *upstream.Object, old *store.Entry) {
	e := old.Clone()
	w.fill(e, o)
	for _, t := range []*schema.AttributeType{attr.UID, attr.UPN, attr.SAM} {
		e.Set(t, old.Attr(t).Values...)
	}
	for _, ava := range w.Naming(old) {
		e.Set(ava.Type, old.Attr(ava.Type).Values...)
	}
	if w.Conform(nil, e) != nil {
		e = old.Clone()
	}
	w.save(old, e, o)
}

// fit makes the checks of an Add or a rename, and stores nothing.
func (w *syncWriter) fit(old, e, parent *store.Entry, rdn schema.RDN) error {
	w.AddNaming(e, rdn)
	w.NameGroup(old, e)
	if old != nil && old.Parent == e.Parent && old.RDN == e.RDN && len(changedAttributes(old, e)) == 0 {
		return nil
	}
	if err := errors.Join(edit.CheckParent(e.Kind, parent), edit.CheckRDN(e.Kind, rdn), w.Conform(nil, e)); err != nil {
		return err
	}
	if w.ContainerPath(parent).Has(e.ID) {
		return errors.New("its new OU is still below it here")
	}
	if other := w.Raw.Child(parent.ID, rdn.Key); other != nil && other.ID != e.ID {
		return fmt.Errorf("the name is taken by %s", w.DN(other))
	}
	if e.Kind == place.Group {
		return w.CheckNames(old, e)
	}
	if e.Kind != place.Account {
		return nil
	}
	if other := w.Raw.AccountIn(w.run.domain, e.Value(attr.UID)); other != nil && other.ID != e.ID {
		return fmt.Errorf("the logon name is taken by %s", w.DN(other))
	}
	// Between two of its own accounts, the upstream decides.
	if other := w.Shadowed(old, e); other != nil && !attr.IsSet(other, attr.Synced) {
		return fmt.Errorf("%s signs in with its userPrincipalName", w.DN(other))
	}
	return w.CheckNames(old, e)
}

// scopeEscalation says why a move must wait for a local decision, or returns "".
func (w *syncWriter) scopeEscalation(e, parent *store.Entry) string {
	if parent.ID == e.Parent {
		return ""
	}
	to, moved := w.ContainerPath(parent), w.Target(e)
	if !policy.MaySyncMove(moved, to).Allowed() {
		return fmt.Sprintf("the move would change the scope of the administrator %s: make the same move here, or remove its rights", w.DN(e))
	}
	for _, container := range to {
		if e.Kind != place.OU || w.Above(e).Has(container) {
			continue // the policy would refuse nothing there, and a container may be large
		}
		for other := range w.possibleAdministrators(container) {
			if !policy.MaySyncMoveBelow(moved, w.Target(other)).Allowed() {
				return fmt.Sprintf("the move would bring %s into the scope of the administrator %s: make the same move here, or remove that administrator's rights",
					w.DN(e), w.DN(other))
			}
		}
	}
	return ""
}

// possibleAdministrators yields a container's children, and the accounts that have vanished from it and would return with their rights.
func (w *syncWriter) possibleAdministrators(container place.ID) iter.Seq[*store.Entry] {
	return func(yield func(*store.Entry) bool) {
		for child := range w.Raw.Children(container, 0) {
			if !yield(child) {
				return
			}
		}
		guid := w.Raw.Container(container).UUID
		for _, kept := range view.DeletedEntries.All(w.Raw.View) {
			if !kept.Vanished || kept.Kind != place.Account || kept.Parent != guid {
				continue
			}
			if r, err := w.Raw.Rebuild(&kept); err == nil && !yield(r.Entry) {
				return
			}
		}
	}
}

// save stores an entry with the object's account status, if anything differs. For a new entry, old is nil.
func (w *syncWriter) save(old, e *store.Entry, o *upstream.Object) {
	if e.Kind == place.Account && o != nil {
		w.syncAccountStatus(e, o)
	}
	if old == nil {
		w.CreateAndClaim(e)
		w.changes = append(w.changes, SyncChange{Action: "add", DN: w.DN(e)})
	} else {
		was := w.formerOf(old)
		change := SyncChange{Action: "modify", DN: w.DN(e), Attributes: changedAttributes(was.Entry, e)}
		if old.Parent != e.Parent || old.RDN != e.RDN {
			change.Action, change.From = "rename", was.dn
		} else if len(change.Attributes) == 0 {
			return
		}
		w.Put(e)
		w.changes = append(w.changes, change)
		w.ClaimNames(was.Entry, e)
	}
}

func changedAttributes(old, e *store.Entry) (names []string) {
	for _, d := range write.ChangedAttributes(old, e) {
		names = append(names, d.String())
	}
	if old.Secrets.ChangedAt != e.Secrets.ChangedAt || old.Secrets.MustChange != e.Secrets.MustChange || old.Secrets.Serial != e.Secrets.Serial {
		names = append(names, attr.PasswordSet.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (w *syncWriter) removeSynced(id place.ID) error {
	e := w.Raw.Entry(id)
	if e == nil {
		return nil
	}
	if e.Kind.IsContainer() {
		for child := range w.Raw.Children(id, 0) {
			return fmt.Errorf("it is gone upstream, but still holds %s", w.DN(child))
		}
	}
	w.changes = append(w.changes, SyncChange{Action: "delete", DN: w.formerOf(e).dn})
	return w.Remove(e)
}
