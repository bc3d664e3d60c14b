package write

import (
	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

func (w *Tx) isSync() bool { return w.system != nil && w.system.Task == policy.Sync }

// isUpstreams reports whether an entry is synced from an upstream that is configured.
func (w *Tx) isUpstreams(e *store.Entry) bool {
	return attr.IsSet(e, attr.Synced) && w.upstream.Backs(w.Viewer, w.Above(e).Domain())
}

// keep stores all that it takes to bring back an entry that is about to be deleted. Only a sync brings back an OU.
func (w *Tx) keep(e *store.Entry) {
	if w.Env.Rules().KeepDeleted < 0 || e.Kind != place.Account && e.Kind != place.Group && !w.isSync() {
		return
	}
	d := view.Deleted{
		At: w.Stamp.At, Vanished: w.isSync(), ID: e.ID, GUID: e.UUID, Kind: e.Kind, DN: w.DN(e), RDN: e.RDN,
		Above: w.Above(e), Parent: w.Raw.Parent(e).UUID, Created: e.Created, Secrets: e.Secrets, Lock: e.Lock,
	}
	for _, a := range e.Attrs {
		kept := view.DeletedAttribute{Name: a.String()}
		for _, value := range a.Values {
			kept.Values = append(kept.Values, []byte(value))
		}
		for _, id := range a.Refs {
			if other := w.Raw.Entry(id); other != nil {
				kept.Refs = kept.Refs.With(other.UUID)
			}
		}
		d.Attributes = append(d.Attributes, kept)
	}
	w.keepMemberships(e, &d)
	if e.Kind == place.Account {
		key := view.DocumentKey(e.ID)
		d.DisabledBySync, _ = view.DisabledBySync.Get(w.Raw.View, key)
		d.LastLogon, _ = view.LastLogons.Get(w.Raw.View, key)
		d.NeedsAuthenticator, _ = view.AwaitsAuthenticator.Get(w.Raw.View, key)
		for _, authenticator := range w.Raw.SecondFactors(e) {
			d.Authenticators, d.NeedsAuthenticator = d.Authenticators.With(authenticator.UUID), true
		}
	}
	w.Purge(d.GUID) // an import can have brought the same GUID again
	PutDocument(w, view.DeletedEntries, d.GUID.String(), d)
	PutDocument(w, view.DeletionTimes, d.TimeKey(), d.GUID)
}

// keepMemberships leaves out the members of an upstream's groups, which are for the upstream to list.
func (w *Tx) keepMemberships(e *store.Entry, d *view.Deleted) {
	for _, m := range e.Groups {
		if group := w.Raw.Entry(m.Group); group != nil && !w.isUpstreams(group) {
			note(&d.Groups, m.Via, group.UUID)
		}
	}
	if e.Kind != place.Group || w.isUpstreams(e) {
		return
	}
	for _, list := range attr.MemberLists {
		for id := range w.Raw.Members(e.ID, list.Via) {
			if member := w.Raw.Entry(id); member != nil {
				note(&d.Members, list.Via, member.UUID)
			}
		}
	}
}

func note(lists *map[store.Via]view.GUIDs, via store.Via, id uuid.UUID) {
	if *lists == nil {
		*lists = map[store.Via]view.GUIDs{}
	}
	(*lists)[via] = (*lists)[via].With(id)
}

// Purge forgets a deleted entry, if it is kept.
func (w *Tx) Purge(id uuid.UUID) {
	if d, ok := view.DeletedEntries.Get(w.Raw.View, id.String()); ok {
		DeleteDocument(w, view.DeletedEntries, id.String())
		DeleteDocument(w, view.DeletionTimes, d.TimeKey())
	}
}
