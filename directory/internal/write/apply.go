package write

import (
	"math/big"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Apply makes an edit on a clone or a new entry. Passwords go through setPassword.
func (w *Tx) Apply(e *store.Entry, ed Edit) error {
	set := setters[ed.Type]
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
	case set != nil && e.Kind == place.Account:
		return w.editField(e, set, ed)
	}
	values, err := w.editValues(attr.Of(e, ed.Description).Values, ed)
	e.Put(store.Attr{Description: ed.Description, Values: values})
	return err
}

func errNoAttribute(ed Edit) error {
	return ed.unlessPermissive(proto.Refuse(proto.NoSuchAttribute, "the entry has no %s", ed))
}

func errNoValue(ed Edit) error {
	return ed.unlessPermissive(proto.Refuse(proto.NoSuchAttribute, "%s does not have that value", ed))
}

func errHasValue(ed Edit) error {
	return ed.unlessPermissive(proto.Refuse(proto.ValueExists, "%s has that value already", ed))
}

func (ed Edit) unlessPermissive(err error) error {
	if ed.permissive && ed.Op != proto.ChangeIncrement {
		return nil
	}
	return err
}

// editValues returns the values after an edit, and leaves current as it is.
func (w *Tx) editValues(current []string, ed Edit) ([]string, error) {
	switch {
	case ed.Op == proto.ChangeReplace, ed.Op == proto.ChangeAdd && len(current) == 0:
		return ed.Values, nil
	case ed.Op != proto.ChangeIncrement && len(ed.Values) > 0 && ed.Type.Equality == nil:
		return nil, proto.Refuse(proto.InappropriateMatching, "%s has no equality rule: replace it as a whole", ed)
	case len(current) == 0:
		return nil, errNoAttribute(ed)
	case len(ed.Values) == 0:
		return nil, nil
	case ed.Op == proto.ChangeIncrement:
		return increment(current, ed.Values[0]), nil
	}
	present, values := w.normalSet(ed.Type, current), slices.Clone(current)
	for _, value := range ed.Values {
		var err error
		switch normal := w.Normal(ed.Type, value); {
		case ed.Op == proto.ChangeAdd && present[normal]:
			err = errHasValue(ed)
		case ed.Op == proto.ChangeAdd:
			values = append(values, value)
		case present[normal]:
			delete(present, normal)
		default:
			err = errNoValue(ed)
		}
		if err != nil {
			return nil, err
		}
	}
	if ed.Op == proto.ChangeDelete {
		values = slices.DeleteFunc(values, func(value string) bool { return !present[w.Normal(ed.Type, value)] })
	}
	return values, nil
}

// increment takes values that have passed the integer syntax.
func increment(values []string, by string) []string {
	var step, n big.Int
	step.SetString(by, 10)
	sums := make([]string, len(values))
	for i, value := range values {
		n.SetString(value, 10)
		sums[i] = n.Add(&n, &step).String()
	}
	return sums
}
