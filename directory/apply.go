package directory

import (
	"math/big"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// apply makes an edit on a clone or a new entry. Passwords go through setPassword.
func (w *writer) apply(e *store.Entry, ed edit) error {
	set := setters[ed.Type]
	switch {
	case attr.IsSecret(ed.Type) && attr.IsMisplaced(e.Kind, ed.Type):
		return proto.Refuse(ClassViolation, "%s cannot stand on this kind of entry", ed)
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

func errNoAttribute(ed edit) error {
	return ed.unlessPermissive(proto.Refuse(NoSuchAttribute, "the entry has no %s", ed))
}

func errNoValue(ed edit) error {
	return ed.unlessPermissive(proto.Refuse(NoSuchAttribute, "%s does not have that value", ed))
}

func errHasValue(ed edit) error {
	return ed.unlessPermissive(proto.Refuse(ValueExists, "%s has that value already", ed))
}

func (ed edit) unlessPermissive(err error) error {
	if ed.permissive && ed.op != ChangeIncrement {
		return nil
	}
	return err
}

// editValues returns the values after an edit, and leaves current as it is.
func (w *writer) editValues(current []string, ed edit) ([]string, error) {
	switch {
	case ed.op == ChangeReplace, ed.op == ChangeAdd && len(current) == 0:
		return ed.values, nil
	case ed.op != ChangeIncrement && len(ed.values) > 0 && ed.Type.Equality == nil:
		return nil, proto.Refuse(InappropriateMatching, "%s has no equality rule: replace it as a whole", ed)
	case len(current) == 0:
		return nil, errNoAttribute(ed)
	case len(ed.values) == 0:
		return nil, nil
	case ed.op == ChangeIncrement:
		return increment(current, ed.values[0]), nil
	}
	present, values := w.normalSet(ed.Type, current), slices.Clone(current)
	for _, value := range ed.values {
		var err error
		switch normal := w.Normal(ed.Type, value); {
		case ed.op == ChangeAdd && present[normal]:
			err = errHasValue(ed)
		case ed.op == ChangeAdd:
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
	if ed.op == ChangeDelete {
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
