package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// maxAuthenticatorsPerAccount bounds the work of a bind, and the codes that a guess can hit.
const maxAuthenticatorsPerAccount = 5

// finalizeAssignment checks an authenticator whose ambitAssignedTo has been edited.
func (w *Tx) finalizeAssignment(old, e *store.Entry) error {
	if len(e.Attr(attr.AssignedTo).Refs) > 1 {
		return proto.Refuse(proto.ConstraintViolation, "the authenticator is assigned already")
	}
	before, after := w.Raw.HolderOf(old), w.Raw.HolderOf(e)
	if idOf(before) == idOf(after) {
		return nil
	}
	if after != nil && after.Kind != place.Account {
		return errNoHolder
	}
	if err := w.AuthoriseRelease(old); err != nil || after == nil {
		return err
	}
	if err := proto.Refusal(w.Actor.MayEquip(w.Target(after))); err != nil {
		return err
	}
	return w.CheckHolder(e)
}

var errNoHolder = proto.Refuse(proto.ConstraintViolation, "an authenticator is assigned to an account")

// CheckHolder checks an assignment that is not stored yet, if the entry has one.
func (w *Tx) CheckHolder(authenticator *store.Entry) error {
	holder := w.Raw.HolderOf(authenticator)
	if holder == nil {
		return nil
	}
	if err := CheckRoom(w.Viewer, holder); err != nil {
		return err
	}
	if secret, _ := view.AuthenticatorSecrets.Get(w.Raw.View, view.DocumentKey(authenticator.ID)); secret.Owner != 0 && secret.Owner != holder.ID {
		return proto.Refuse(proto.ConstraintViolation, "this software token was enrolled for another account, which knows its key")
	}
	return nil
}

// CheckRoom says why an entry cannot take one more authenticator.
func CheckRoom(v *view.Viewer, e *store.Entry) error {
	switch {
	case e.Kind != place.Account:
		return errNoHolder
	case attr.IsSet(e, attr.ServiceUser):
		return proto.Refuse(proto.ConstraintViolation, "a service user binds with its API key alone")
	case len(v.Raw.AuthenticatorsOf(e.ID)) >= maxAuthenticatorsPerAccount:
		return proto.Refuse(proto.ConstraintViolation, "an account has at most %d authenticators", maxAuthenticatorsPerAccount)
	}
	return nil
}

func idOf(e *store.Entry) place.ID {
	if e == nil {
		return 0
	}
	return e.ID
}

// AuthoriseRelease asks about the holder, if the entry is an authenticator that has one.
func (w *Tx) AuthoriseRelease(e *store.Entry) error {
	if e.Kind != place.Authenticator {
		return nil
	}
	if holder := w.Raw.HolderOf(e); holder != nil {
		return proto.Refusal(w.Actor.MayRelease(w.Target(holder)))
	}
	return nil
}

// authoriseReleaseBelow asks about the holders that a container's authenticators have outside it.
func (w *Tx) authoriseReleaseBelow(container *store.Entry) error {
	if !container.Kind.IsContainer() || w.Actor.MayDoAll() || !w.Raw.HasAuthenticators() {
		return nil
	}
	for e := range w.Raw.Descendants(container.ID) {
		if holder := w.Raw.HolderOf(e); holder != nil && !w.Above(holder).Has(container.ID) {
			if err := w.AuthoriseRelease(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// bringAuthenticators takes authenticators along with the accounts that have moved with an entry.
func (w *Tx) bringAuthenticators(moved *store.Entry) {
	if !w.Raw.HasAuthenticators() {
		return
	}
	bring := func(account *store.Entry) {
		for _, authenticator := range w.Raw.AuthenticatorsOf(account.ID) {
			if authenticator.Parent != account.Parent && !w.Above(authenticator).Has(moved.ID) {
				ev := w.sideEffect("rename", authenticator, "with its account")
				authenticator.Parent = account.Parent
				w.Put(authenticator)
				ev.Became = w.RefTo(authenticator)
				w.extraEvents = append(w.extraEvents, ev)
			}
		}
	}
	if moved.Kind == place.Account {
		bring(moved)
	} else if moved.Kind.IsContainer() {
		for e := range w.Raw.Descendants(moved.ID) {
			if e.Kind == place.Account {
				bring(e)
			}
		}
	}
}

// FreeAuthenticators unassigns the authenticators of an account.
func (w *Tx) FreeAuthenticators(account place.ID, why string) {
	if !w.Raw.HasAuthenticators() {
		return
	}
	for _, authenticator := range w.Raw.AuthenticatorsOf(account) {
		ev := w.sideEffect("modify", authenticator, why)
		ev.Changes = []audit.Change{{Op: audit.ChangeNames[proto.ChangeDelete], Attribute: attr.AssignedTo.Name}}
		w.extraEvents = append(w.extraEvents, ev)
		authenticator.Set(attr.AssignedTo)
		w.Put(authenticator)
	}
}

// sideEffect begins the audit record of a change that follows from the request.
func (w *Tx) sideEffect(action string, e *store.Entry, message string) audit.Event {
	return audit.Event{Action: action, Actor: w.Event.Actor, Origin: w.Event.Origin, Target: w.RefTo(e), Message: message}
}
