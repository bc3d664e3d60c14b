package write

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Delete removes an entry. References to it go with it.
func (w *Tx) Delete(req proto.DeleteRequest) error {
	w.About(req.DN)
	e, err := w.FindDN(req.DN)
	if err != nil {
		return err
	}
	if err := proto.Refusal(w.Actor.MayDelete(w.Target(e.Entry))); err != nil {
		return err
	}
	if err := cmp.Or(w.AuthoriseRelease(e.Entry), w.upstream.CheckDelete(w, e.Entry)); err != nil {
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

// deleteBelow empties a container. Each entry gets an audit record of its own.
func (w *Tx) deleteBelow(container *store.Entry) error {
	if err := w.authoriseBelow(container, w.Actor.MayDeleteAlong); err != nil {
		return err
	}
	if err := w.authoriseReleaseBelow(container); err != nil {
		return err
	}
	var doomed []place.ID
	for e := range w.Raw.Descendants(container.ID) {
		doomed = append(doomed, e.ID)
	}
	ev := w.Event
	ev.Message = "with its container"
	for _, id := range slices.Backward(doomed) {
		e := w.Raw.Entry(id)
		if e == nil {
			return fmt.Errorf("entry %d has a record and no locator", id)
		}
		ev.Target = w.RefTo(e)
		if err := w.Remove(e); err != nil {
			return err
		}
		if err := w.Record(ev); err != nil {
			return err
		}
	}
	return nil
}

// Remove deletes an entry that has no children, with all that is kept about it.
func (w *Tx) Remove(e *store.Entry) error {
	if e.Kind == place.Account {
		view.LastLogons.Delete(w.Store, view.DocumentKey(e.ID))
		view.DisabledBySync.Delete(w.Store, view.DocumentKey(e.ID))
		w.FreeAuthenticators(e.ID, "its account is deleted")
	}
	if e.Kind == place.Authenticator {
		view.AuthenticatorSecrets.Delete(w.Store, view.DocumentKey(e.ID))
	}
	w.watch(e, nil)
	w.Store.Delete(e.ID)
	return w.Err()
}
