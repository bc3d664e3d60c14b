package write

import (
	"fmt"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Delete removes an entry. References to it go with it.
func (w *Tx) Delete(req proto.DeleteRequest) error {
	req.DN = search.PlainDN(w.Viewer, req.DN)
	w.About(req.DN)
	e, err := w.FindDN(req.DN)
	if err != nil {
		return err
	}
	if err := proto.Refusal(w.Actor.MayDelete(w.WriteTarget(e.Entry))); err != nil {
		return err
	}
	if err := w.upstream.CheckDelete(w, e.Entry); err != nil {
		return err
	}
	if err := w.before(req.Conditions, e); err != nil {
		return err
	}
	if e.Kind.IsContainer() && w.Raw.CountChildren(e.ID, 1) > 0 {
		if !req.Subtree {
			return proto.Refuse(proto.NotLeaf, "the container is not empty")
		}
		if err := w.deleteBelow(e.Entry); err != nil {
			return err
		}
	}
	return w.Remove(e.Entry)
}

// deleteBelow empties a container.
func (w *Tx) deleteBelow(container *store.Entry) (err error) {
	var doomed []place.ID
	for e := range w.Raw.Descendants(container.ID) {
		doomed = append(doomed, e.ID)
		w.keep(e) // while its groups and authenticators are all still there
	}
	w.because(policy.WithContainer, "with its container", func() {
		for i := len(doomed) - 1; i >= 0 && err == nil; i-- {
			if e := w.Raw.Entry(doomed[i]); e != nil {
				err = w.discard(e)
			} else {
				err = fmt.Errorf("entry %d has a record and no locator", doomed[i])
			}
		}
	})
	return err
}

// Remove deletes an entry that has no children, and keeps it for a while.
func (w *Tx) Remove(e *store.Entry) error {
	w.keep(e)
	return w.discard(e)
}

// discard deletes an entry with the documents about it.
func (w *Tx) discard(e *store.Entry) error {
	if attr.IsSet(e, attr.Synced) {
		DeleteDocument(w, view.SyncMarks, view.DocumentKey(e.ID))
	}
	if e.Kind == place.Account {
		DeleteDocument(w, view.AwaitsAuthenticator, view.DocumentKey(e.ID))
		DeleteDocument(w, view.LastLogons, view.DocumentKey(e.ID))
		DeleteDocument(w, view.DisabledBySync, view.DocumentKey(e.ID))
		w.FreeAuthenticators(e.ID, "its account is deleted")
		w.releaseMemberUID(e, nil)
	}
	if e.Kind == place.Authenticator {
		DeleteDocument(w, view.AuthenticatorSecrets, view.DocumentKey(e.ID))
	}
	if e.Kind == place.Domain {
		w.leaveDomainScopes(e.ID)
	}
	w.erase(e)
	return w.Err()
}

// leaveDomainScopes takes a domain out of the rights that name it. Any other reference to a deleted entry just reads as absent.
func (w *Tx) leaveDomainScopes(gone place.ID) {
	var accounts []place.ID
	for domain := range w.Raw.Domains {
		for e := range w.Raw.Children(domain.ID, 0) { // a domain scope stands nowhere else
			if slices.Contains(e.Attr(attr.DomainScope).Refs, gone) {
				accounts = append(accounts, e.ID)
			}
		}
	}
	w.because(policy.FollowsReference, "a domain of its scope is deleted", func() {
		for _, id := range accounts {
			e := w.Raw.Entry(id)
			scope := e.Attr(attr.DomainScope)
			scope.Refs = slices.DeleteFunc(slices.Clone(scope.Refs), func(domain place.ID) bool { return domain == gone })
			e.Put(scope)
			w.Put(e)
		}
	})
}
