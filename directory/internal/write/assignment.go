package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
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
	if after == nil {
		return nil
	}
	if err := proto.Refusal(w.Actor.MayEquip(w.WriteTarget(after))); err != nil {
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

// bringAuthenticators takes authenticators along with the accounts that have moved with an entry, where the policy lets them follow.
func (w *Tx) bringAuthenticators(moved *store.Entry) {
	if !w.Raw.HasAuthenticators() {
		return
	}
	mayBring := w.Actor.MayBringAlong
	if w.system != nil {
		mayBring = w.system.MayBringAlong
	}
	var following []*store.Entry
	find := func(account *store.Entry) {
		for _, authenticator := range w.Raw.AuthenticatorsOf(account.ID) {
			if authenticator.Parent != account.Parent && !w.Above(authenticator).Has(moved.ID) && mayBring(w.Target(authenticator)).Allowed() {
				authenticator.Parent = account.Parent
				following = append(following, authenticator)
			}
		}
	}
	if moved.Kind == place.Account {
		find(moved)
	} else if moved.Kind.IsContainer() {
		for e := range w.Raw.Descendants(moved.ID) {
			if e.Kind == place.Account {
				find(e)
			}
		}
	}
	w.because(policy.FollowsHolder, "with its account", func() {
		for _, authenticator := range following {
			w.Put(authenticator)
		}
	})
}

// FreeAuthenticators unassigns the authenticators of an account.
func (w *Tx) FreeAuthenticators(account place.ID, why string) {
	if !w.Raw.HasAuthenticators() {
		return
	}
	w.because(policy.FollowsReference, why, func() {
		for _, authenticator := range w.Raw.AuthenticatorsOf(account) {
			authenticator.Set(attr.AssignedTo)
			w.Put(authenticator)
		}
	})
}
