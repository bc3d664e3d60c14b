package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
)

// Apply makes an edit on a clone or a new entry. Passwords go through setPassword.
func (w *Tx) Apply(e *store.Entry, ed edit.Edit) error {
	switch {
	case attr.IsSecret(ed.Type) && attr.IsMisplaced(e.Kind, ed.Type):
		return proto.Refuse(proto.ClassViolation, "%s cannot stand on this kind of entry", ed)
	case attr.IsMisplaced(e.Kind, ed.Type):
		// Kept as text until conform refuses it, since a later edit may take it away.
	case attr.IsSecret(ed.Type):
		return nil
	case attr.Via(ed.Type) != 0:
		return w.editMembers(e, ed)
	case ed.Type.HoldsDN():
		return w.editReferences(e, ed)
	case edit.IsField(e.Kind, ed.Type):
		return w.EditField(e, ed)
	}
	values, err := w.EditValues(attr.Of(e, ed.Description).Values, ed)
	e.Put(store.Attr{Description: ed.Description, Values: values})
	return err
}
