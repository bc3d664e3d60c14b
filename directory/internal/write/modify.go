package write

import (
	"slices"
	"strconv"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Modify changes an entry: all of the changes are made, or none.
func (w *Tx) Modify(req proto.ModifyRequest) error {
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
	if err := w.authoriseEdits(old.Entry, edits); err != nil {
		return err
	}
	if err := w.upstream.CheckModify(w, old.Entry, edits); err != nil {
		return err
	}
	if err := w.before(req.Conditions, old); err != nil {
		return err
	}
	e := old.Clone()
	for _, ed := range edits {
		ed.permissive = req.Permissive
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

// authoriseEdits goes by the attributes that are named, whether or not their values would change.
func (w *Tx) authoriseEdits(e *store.Entry, edits []Edit) error {
	target := w.Target(e)
	if len(edits) == 0 {
		return proto.Refusal(w.Actor.MayWrite(target, policy.General))
	}
	for _, ed := range edits {
		decision := w.Actor.MayWrite(target, aspectOf(e.Kind, ed))
		if e.Kind == place.Authenticator && ed.Type == attr.AssignedTo {
			decision = w.Actor.MayAssign(target)
		}
		if err := proto.Refusal(decision); err != nil {
			return err
		}
	}
	return nil
}

// finalize finishes an entry whose edits are applied. For a new entry, old is nil.
func (w *Tx) finalize(old, e *store.Entry, edits []Edit) error {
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

// finalizeAccount sees to an account's rights, its service-user flag and its password.
func (w *Tx) finalizeAccount(old, e *store.Entry, edits []Edit) error {
	before := policy.Target{ID: e.ID, Kind: e.Kind, Above: w.Above(e)}
	if old != nil {
		before = w.Target(old)
	}
	if e.Value(attr.Level) != "" && slices.ContainsFunc(edits, func(ed Edit) bool { return ed.Type == attr.Level }) {
		if err := proto.Refusal(w.Actor.MayWriteLevel(int(attr.Number(e, attr.Level, -1)))); err != nil {
			return err
		}
	}
	if level, inherits := w.Actor.InheritedLevel(before, w.Target(e)); inherits {
		e.Set(attr.Level, strconv.Itoa(level))
		w.noteEdits(e, []Edit{{Op: proto.ChangeAdd, Description: attr.Plain(attr.Level), Values: e.Attr(attr.Level).Values}})
	}
	if err := proto.Refusal(w.Actor.MayChangeRights(before, w.Target(e))); err != nil {
		return err
	}
	if w.Shadowed(old, e) != nil {
		return errPrincipalTaken
	}
	if old != nil && attr.IsSet(old, attr.ServiceUser) != attr.IsSet(e, attr.ServiceUser) {
		if len(w.Raw.SecondFactors(old)) > 0 {
			return proto.Refuse(proto.ConstraintViolation, "an API key would pass the account's authenticators by: unassign them first")
		}
		w.ReplaceCredential(e, store.Secrets{})
	}
	return w.editPassword(old, e, edits)
}

// Update stores a changed entry, if it fits the schema and its names are free.
func (w *Tx) Update(old, e *store.Entry) error {
	if err := w.Conform(old, e); err != nil {
		return err
	}
	w.Put(e)
	if err := w.CheckNames(old, e); err != nil {
		return err
	}
	if e.Kind == place.Account && (old.Value(attr.UID) != e.Value(attr.UID) || old.Parent != e.Parent) {
		w.AdoptMemberUID(e)
	}
	return nil
}
