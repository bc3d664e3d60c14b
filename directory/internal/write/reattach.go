package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// When both sides of a membership are deleted, only the first to go has it. So one
// that comes back alone hands it on to the other, whose restorer then decides.

// rejoin puts an entry back into its groups, and returns those that the writer sees but may not write.
func (w *Tx) rejoin(d *view.Deleted, e *store.Entry) (missed []string) {
	for _, list := range attr.MemberLists {
		for id := range d.Groups[list.Via].All {
			group := w.Raw.WithUUID(id)
			if group == nil {
				if other := w.DeletedWith(id); other != nil {
					note(&other.Members, list.Via, e.UUID)
					PutDocument(w, view.DeletedEntries, id.String(), *other)
				}
				continue
			}
			if !w.seesOrIsSystem(group) || w.isUpstreams(group) || !w.canList(group, list.Via, e) {
				continue
			}
			if w.system == nil && !w.mayAdopt(w.WriteTarget(group)).Allowed() {
				missed = append(missed, w.DN(group))
			} else if w.Link(store.Membership{Group: group.ID, Via: list.Via}, e.ID) {
				w.Put(w.Raw.Entry(group.ID))
			}
		}
	}
	return missed
}

// readmit gives a group back the members that the writer sees.
func (w *Tx) readmit(d *view.Deleted, group *store.Entry) {
	for _, list := range attr.MemberLists {
		for id := range d.Members[list.Via].All {
			if member := w.Raw.WithUUID(id); member != nil && w.seesOrIsSystem(member) && w.canList(group, list.Via, member) {
				w.Link(store.Membership{Group: group.ID, Via: list.Via}, member.ID)
			} else if other := w.DeletedWith(id); member == nil && other != nil {
				note(&other.Groups, list.Via, group.UUID)
				PutDocument(w, view.DeletedEntries, id.String(), *other)
			}
		}
	}
}

func (w *Tx) seesOrIsSystem(e *store.Entry) bool { return w.system != nil || w.Follow(e.ID) != nil }

// canList reports whether a group's classes still allow a kind of member. A memberUid means an account of the group's own domain.
func (w *Tx) canList(group *store.Entry, via store.Via, member *store.Entry) bool {
	if group.Kind != place.Group || via == store.ViaMemberUID && w.Above(group).Domain() != w.Above(member).Domain() {
		return false
	}
	for _, list := range attr.MemberLists {
		if list.Via == via {
			group = group.Clone()
			group.Put(store.Attr{Description: attr.Plain(list.AttributeType), Refs: []place.ID{member.ID}})
		}
	}
	return edit.CheckClasses(w.Viewer, group) == nil
}

// reassign gives an account back those of its authenticators that are still free, if the writer may assign them.
func (w *Tx) reassign(r view.Restorable, account *store.Entry) {
	for id := range r.Authenticators.All {
		authenticator := w.Raw.WithUUID(id)
		if authenticator == nil || authenticator.Kind != place.Authenticator {
			continue
		}
		// A software token is for the one account that knows its key.
		key := view.DocumentKey(authenticator.ID)
		if secret, _ := view.AuthenticatorSecrets.Get(w.Raw.View, key); secret.Owner == r.ID {
			secret.Owner = account.ID
			PutDocument(w, view.AuthenticatorSecrets, key, secret)
		}
		if w.Raw.HolderOf(authenticator) != nil || !w.mayReassign(authenticator, account.ID) {
			continue
		}
		authenticator.Put(store.Attr{Description: attr.Plain(attr.AssignedTo), Refs: []place.ID{account.ID}})
		if w.CheckHolder(authenticator) != nil {
			continue
		}
		if w.isSync() && account.Parent != r.Entry.Parent && w.system.MayBringAlong(w.Target(authenticator)).Allowed() {
			authenticator.Parent = account.Parent
		}
		w.Put(authenticator)
	}
}

func (w *Tx) mayReassign(authenticator *store.Entry, account place.ID) bool {
	if w.system != nil {
		return true
	}
	return w.Actor.MayAssign(w.WriteTarget(authenticator)).Allowed() && w.Actor.MayEquip(w.WriteTarget(w.Raw.Entry(account))).Allowed()
}

// AwaitAuthenticator disables an account that has come back without its second factor.
func (w *Tx) AwaitAuthenticator(account place.ID) {
	e := w.Raw.Entry(account)
	e.Set(attr.Disabled, attr.True)
	w.Put(e)
	PutDocument(w, view.AwaitsAuthenticator, view.DocumentKey(account), true)
	DeleteDocument(w, view.DisabledBySync, view.DocumentKey(account))
}

// checkAwaited lets such an account be enabled only once it has an authenticator.
func (w *Tx) checkAwaited(old, e *store.Entry) error {
	if old == nil || !attr.IsSet(old, attr.Disabled) || attr.IsSet(e, attr.Disabled) {
		return nil
	}
	if awaits, _ := view.AwaitsAuthenticator.Get(w.Raw.View, view.DocumentKey(e.ID)); !awaits {
		return nil
	}
	if len(w.Raw.SecondFactors(e)) == 0 {
		return proto.Refuse(proto.ConstraintViolation, "the account had an authenticator when it was deleted: assign one before enabling it")
	}
	DeleteDocument(w, view.AwaitsAuthenticator, view.DocumentKey(e.ID))
	return nil
}
