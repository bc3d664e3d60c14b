package edit

import (
	"math/big"
	"slices"

	"example.com/ambit/directory/internal/proto"
)

// ErrNoAttribute refuses an edit of an attribute that the entry lacks, unless it is permissive.
func ErrNoAttribute(ed Edit) error {
	return ed.UnlessPermissive(proto.Refuse(proto.NoSuchAttribute, "the entry has no %s", ed))
}

// ErrNoValue refuses to delete a value that is not there, unless the edit is permissive.
func ErrNoValue(ed Edit) error {
	return ed.UnlessPermissive(proto.Refuse(proto.NoSuchAttribute, "%s does not have that value", ed))
}

// ErrHasValue refuses to add a value that is there, unless the edit is permissive.
func ErrHasValue(ed Edit) error {
	return ed.UnlessPermissive(proto.Refuse(proto.ValueExists, "%s has that value already", ed))
}

// UnlessPermissive returns err, or nil if the request has asked that such a fault be passed over.
func (ed Edit) UnlessPermissive(err error) error {
	if ed.Permissive && ed.Op != proto.ChangeIncrement {
		return nil
	}
	return err
}

// EditValues returns the values after an edit, and leaves current as it is.
func (w Editor) EditValues(current []string, ed Edit) ([]string, error) {
	switch {
	case ed.Op == proto.ChangeReplace, ed.Op == proto.ChangeAdd && len(current) == 0:
		return ed.Values, nil
	case ed.Op != proto.ChangeIncrement && len(ed.Values) > 0 && ed.Type.Equality == nil:
		return nil, proto.Refuse(proto.InappropriateMatching, "%s has no equality rule: replace it as a whole", ed)
	case len(current) == 0:
		return nil, ErrNoAttribute(ed)
	case len(ed.Values) == 0:
		return nil, nil
	case ed.Op == proto.ChangeIncrement:
		return increment(current, ed.Values[0]), nil
	}
	present, values := w.NormalSet(ed.Type, current), slices.Clone(current)
	for _, value := range ed.Values {
		var err error
		switch normal := w.Normal(ed.Type, value); {
		case ed.Op == proto.ChangeAdd && present[normal]:
			err = ErrHasValue(ed)
		case ed.Op == proto.ChangeAdd:
			values = append(values, value)
		case present[normal]:
			delete(present, normal)
		default:
			err = ErrNoValue(ed)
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
