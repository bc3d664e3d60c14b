package write

import (
	"strconv"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Modify changes an entry: all of the changes are made, or none.
func (w *Tx) Modify(req proto.ModifyRequest) error {
	req.DN = search.PlainDN(w.Viewer, req.DN)
	w.About(req.DN)
	name, nameErr := w.Schema().ParseName(req.DN)
	edits, err := w.ParseChanges(req.Changes)
	if err := firstFault(nameErr, err); err != nil {
		return err
	}
	old, err := w.Find(name)
	if err != nil {
		return err
	}
	asked := len(edits)
	edits = w.WithoutUnchanged(old, edits)
	if asked > 0 && len(edits) == 0 {
		err := w.before(req.Conditions, old)
		w.after(req.Conditions, req.DN)
		return err
	}
	if err := w.authoriseEdits(old.Entry, edits); err != nil {
		return err
	}
	if err := w.upstream.CheckModify(w, old.Entry, edits); err != nil {
		return err
	}
	if err := w.before(req.Conditions, old); err != nil {
		return err
	}
	e := editable(old.Entry)
	for _, ed := range edits {
		ed.Permissive = req.Permissive
		if err := w.Apply(e, ed); err != nil {
			return err
		}
	}
	if err := w.finalize(old.Entry, e, edits); err != nil {
		return err
	}
	w.noteEdits(e, edits)
	if err := w.Update(old.Entry, e); err != nil {
		return err
	}
	w.after(req.Conditions, req.DN)
	return nil
}

// firstFault reports as OpenLDAP does: a malformed request, then a bad name, then bad attributes.
func firstFault(inName, inAttributes error) error {
	if inName == nil || inAttributes != nil && proto.FaultOf(inAttributes) == proto.BadRequest {
		return inAttributes
	}
	return inName
}

// authoriseEdits goes by the attributes that are named, so that nobody learns from a fault what they may not write.
func (w *Tx) authoriseEdits(e *store.Entry, edits []edit.Edit) error {
	target := w.Target(e)
	if e.Kind != place.Authenticator { // its holder may be unseen, and counts only if it really loses the authenticator
		target.Ties = w.TiesOf(e)
	}
	if len(edits) == 0 {
		return proto.Refusal(w.Actor.MayWrite(target, policy.General))
	}
	for _, ed := range edits {
		if err := proto.Refusal(w.Actor.MayWrite(target, edit.AspectOf(e.Kind, ed))); err != nil {
			return err
		}
	}
	return nil
}

// finalize finishes an entry whose edits are applied. For a new entry, old is nil.
func (w *Tx) finalize(old, e *store.Entry, edits []edit.Edit) error {
	switch {
	case e.Kind == place.Account:
		return w.finalizeAccount(old, e, edits)
	case e.Kind != place.Authenticator:
		return nil
	case old == nil:
		return w.FinalizeNewAuthenticator(e, edits)
	}
	return w.finalizeAssignment(old, e)
}

// finalizeAccount sees to an account's level, its service-user flag and its password.
func (w *Tx) finalizeAccount(old, e *store.Entry, edits []edit.Edit) error {
	before := policy.Target{ID: e.ID, Kind: e.Kind, Above: w.Above(e)}
	if old != nil {
		before = w.Target(old)
	}
	if level, inherits := w.Actor.InheritedLevel(before, w.Target(e)); inherits {
		e.Set(attr.Level, strconv.Itoa(level))
	}
	if old != nil && attr.IsSet(old, attr.ServiceUser) != attr.IsSet(e, attr.ServiceUser) {
		if len(w.Raw.SecondFactors(old)) > 0 {
			return proto.Refuse(proto.ConstraintViolation, "an API key would pass the account's authenticators by: unassign them first")
		}
		w.ReplaceCredential(e, store.Secrets{})
	}
	if err := w.checkAwaited(old, e); err != nil {
		return err
	}
	return w.editPassword(e, edits)
}

// Update stores a changed entry, if it fits the schema and its names are free.
func (w *Tx) Update(old, e *store.Entry) error {
	if err := w.Conform(old, e); err != nil {
		return err
	}
	w.NameGroup(old, e)
	w.Put(e)
	// A name that is taken may be that of an unseen entry, so it is told only to one who may make the change.
	if err := w.judge(); err != nil {
		return err
	}
	if err := w.CheckNames(old, e); err != nil {
		return err
	}
	w.ClaimNames(old, e)
	return nil
}
