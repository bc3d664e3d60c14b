package write

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// RestoredEntry is an entry that has come back.
type RestoredEntry struct {
	DN string `json:"dn"`
	// Notes say what did not come back with it, as far as the restorer may know.
	Notes []string `json:"notes,omitempty"`
}

// StoredRestore is the stored form of a Restore.
var StoredRestore = &StoredForm[string]{
	Store: func(w *Tx, id string) *StoredRequest { return &StoredRequest{DN: w.Event.Target.Text, Deleted: id} },
	Load:  func(f *StoredRequest) string { return f.Deleted },
}

// Restore brings back the deleted entry with a GUID, with as much as the writer could give it.
func (w *Tx) Restore(id string) (RestoredEntry, error) {
	w.Event.Name = audit.Clip(id)
	guid, _ := uuid.Parse(id) // no entry has the zero one
	r, seen, err := w.SeeDeleted(w.DeletedWith(guid))
	if err != nil {
		return RestoredEntry{}, err
	} else if !seen {
		return RestoredEntry{}, proto.Refuse(proto.NoSuchEntry, "no such deleted entry")
	}
	w.Event.Target, w.Event.Name = w.RefTo(r.Entry), ""
	w.Event.Target.Text = r.DN
	name, err := w.Schema().ParseName(r.DN)
	if err != nil {
		return RestoredEntry{}, err
	}
	parent, complete := w.Raw.Descend(name[1:])
	if !complete || !parent.Kind.IsContainer() {
		return RestoredEntry{}, proto.Refuse(proto.Unwilling, "its container is deleted: create %s first", name[1:])
	}
	e := w.Revive(r, parent)
	if err := w.checkIdentity(e); err != nil {
		return RestoredEntry{}, err
	}
	result := RestoredEntry{DN: w.DN(e)}
	if had := w.Target(e); w.LimitRights(e, w.Actor.RestoredRights(had)) {
		result.Notes = append(result.Notes, "it has only those of its rights that you could grant")
	}
	w.dropNamingText(e)
	if err := w.Insert(e, name[0]); err != nil {
		return RestoredEntry{}, err
	}
	result.Notes = append(result.Notes, w.Reattach(r, e)...)
	if err := w.judge(); err != nil {
		return RestoredEntry{}, err
	}
	w.Event.Target = w.RefTo(e)
	return result, nil
}

// Revive returns a deleted entry under a new ID, in a container. Once that is stored, Reattach must follow.
func (w *Tx) Revive(r view.Restorable, parent *store.Entry) *store.Entry {
	e := editable(r.Entry)
	e.ID, e.Parent, e.Modified, e.Created.Sequence = w.store.NewID(), parent.ID, w.Stamp, w.Stamp.Sequence
	return e
}

func (w *Tx) checkIdentity(e *store.Entry) error {
	if w.isUpstreams(e) {
		return proto.Refuse(proto.Unwilling, "the entry is synced: it comes back when the upstream directory lists it again")
	}
	taken := w.Raw.WithUUID(e.UUID) != nil
	for _, kind := range []place.Kind{place.Account, place.Group} {
		for range w.Raw.EntriesWith(kind, attr.SID, e.Value(attr.SID)) {
			taken = true
		}
	}
	if taken {
		return proto.Refuse(proto.EntryExists, "another entry now has its GUID or its SID")
	}
	return nil
}

// LimitRights cuts an account's rights down to some of them, and reports whether that took any.
func (w *Tx) LimitRights(e *store.Entry, rights policy.Rights) bool {
	had := w.Target(e)
	e.Set(attr.Privilege, slices.DeleteFunc(slices.Clone(e.Attr(attr.Privilege).Values), func(name string) bool {
		privilege, _ := policy.ParsePrivilege(name)
		return rights.Privileges&privilege == 0
	})...)
	e.Put(store.Attr{Description: attr.Plain(attr.DomainScope), Refs: rights.Domains})
	if rights.HasLevel {
		e.Set(attr.Level, attr.Decimal(int64(rights.Level)))
	} else {
		e.Set(attr.Level)
	}
	return policy.ChangesRights(had, w.Target(e))
}

// dropNamingText takes out of a group each memberUid that an account has come to have. That inherits nothing.
func (w *Tx) dropNamingText(e *store.Entry) {
	domain := w.Above(e).Domain()
	e.Set(attr.MemberUID, slices.DeleteFunc(slices.Clone(e.Attr(attr.MemberUID).Values), func(uid string) bool {
		return w.Raw.AccountIn(domain, uid) != nil
	})...)
}

// Reattach completes the return of a stored entry: its memberships, its authenticators, and
// what is kept beside it. It returns notes on what the writer could not give back.
func (w *Tx) Reattach(r view.Restorable, e *store.Entry) (notes []string) {
	ef := w.touch(e.ID)
	ef.former = new(w.FormerTarget(r))
	if w.isSync() && r.Orphaned {
		ef.former.Above = r.Above // its rights were for that place, and no wider one
	}
	w.Purge(r.GUID)
	cause, why := policy.Requested, "its member is restored"
	if w.isSync() {
		cause, why = policy.FollowsReference, "its member has returned"
	}
	w.because(cause, why, func() {
		if missed := w.rejoin(r.Deleted, e); len(missed) > 0 {
			notes = append(notes, "you may not put it back into "+strings.Join(missed, "; "))
		}
	})
	w.readmit(r.Deleted, e)
	if r.LastLogon != 0 {
		PutDocument(w, view.LastLogons, view.DocumentKey(e.ID), r.LastLogon)
	}
	if r.DisabledBySync && !w.isSync() { // a sync has weighed that already
		PutDocument(w, view.DisabledBySync, view.DocumentKey(e.ID), true)
	}
	w.because(cause, "its account is back", func() { w.reassign(r, e) })
	if r.NeedsAuthenticator && len(w.Raw.SecondFactors(e)) == 0 {
		w.AwaitAuthenticator(e.ID)
		notes = append(notes, "it is disabled, since its authenticator could not be given back: assign one, and then enable it")
	}
	return notes
}
