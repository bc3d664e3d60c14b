package directory

import (
	"math/big"
	"slices"
	"strings"

	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// edit is a Change whose attribute and values fit the schema.
type edit struct {
	op ChangeOp
	schema.Description
	values []string
}

var integerSyntax = attrLevel.Syntax

// parseChanges makes the checks that need no entry.
func (v *viewer) parseChanges(changes []Change) ([]edit, error) {
	edits := make([]edit, 0, len(changes))
	for _, change := range changes {
		d, err := v.Schema().Describe(change.Name)
		if err != nil {
			return nil, err
		}
		ed := edit{change.Op, d, change.Values}
		if d.Type == attrMember || d.Type == attrUniqueMember {
			// Clients that believe a group cannot be empty keep a stand-in in it.
			ed.values = slices.DeleteFunc(slices.Clone(ed.values), isPlaceholder)
			if len(ed.values) == 0 && len(change.Values) > 0 && ed.op != ChangeReplace {
				continue
			}
		}
		if err := v.checkEdit(ed); err != nil {
			return nil, err
		}
		edits = append(edits, ed)
	}
	for _, ed := range edits {
		if isReadOnly(ed.Type) {
			return nil, refuse(ConstraintViolation, "%s is maintained by the server and cannot be written", ed.Type.Name)
		}
	}
	return edits, nil
}

func isPlaceholder(member string) bool {
	return member == "" || strings.EqualFold(member, "cn=empty-membership-placeholder")
}

func isReadOnly(t *schema.AttributeType) bool {
	return t.NoUserModification || t.Operational || t == attrANR ||
		derivedByType[t] != nil && accountFields[t] == nil && t != attrGroupType
}

func (v *viewer) checkEdit(ed edit) error {
	switch {
	case ed.op > ChangeIncrement:
		return refuse(BadRequest, "%s: unknown kind of change", ed)
	case ed.HasRange():
		return refuse(UndefinedAttribute, "%s: a language range can be searched for, not stored", ed)
	case ed.op == ChangeAdd && len(ed.values) == 0:
		return refuse(BadRequest, "%s: an add needs a value", ed)
	case ed.op == ChangeIncrement && len(ed.values) != 1:
		return refuse(BadRequest, "%s: an increment needs exactly one value", ed)
	case ed.op == ChangeIncrement && ed.Type.Syntax != integerSyntax:
		return refuse(ConstraintViolation, "%s is not an integer, so it cannot be incremented", ed)
	case ed.op != ChangeDelete && len(ed.values) > 1 && (ed.Type.SingleValue || isSecret(ed.Type)):
		return refuse(ConstraintViolation, "%s takes one value", ed)
	}
	if guarded := guardedType(ed.Type); guarded != nil && ed.Description != plain(guarded) {
		return refuse(Unwilling, "%s: %s takes no options and has no subtypes here", ed, guarded.Name)
	}
	for _, value := range ed.values {
		if err := v.Schema().Validate(ed.Type, value); err != nil {
			return err
		}
		if ed.Type == attrPrivilege {
			if _, known := policy.ParsePrivilege(value); !known {
				return refuse(InvalidSyntax, "%s: there is no privilege %q", ed, value)
			}
		}
	}
	if ed.op != ChangeDelete && len(ed.values) > 1 && len(v.normalSet(ed.Type, ed.values)) < len(ed.values) {
		return refuse(ValueExists, "%s: a value is given twice", ed)
	}
	return nil
}

// guardedType returns the attribute with rules of its own that t is, or is a
// subtype of. A variant of one would match its filters and escape its rules.
func guardedType(t *schema.AttributeType) *schema.AttributeType {
	for ; t != nil; t = t.Sup {
		if accountFields[t] != nil || viaOf(t) != 0 || t == attrClass || t == attrUPNSuffix || t == attrNetBIOS || t == attrGroupType {
			return t
		}
	}
	return nil
}

func (v *viewer) normalSet(t *schema.AttributeType, values []string) map[string]bool {
	set := make(map[string]bool, len(values))
	for _, value := range values {
		set[v.normal(t, value)] = true
	}
	return set
}

// apply makes an edit on a clone or a new entry. Passwords go through setPassword.
func (w *writer) apply(e *store.Entry, ed edit) error {
	field := accountFields[ed.Type]
	switch {
	case field != nil && e.Kind != place.Account && ed.Type != attrUID && (ed.Type != attrSAM || e.Kind != place.Group):
		return refuse(ClassViolation, "%s stands only on an account", ed)
	case (viaOf(ed.Type) != 0 || ed.Type == attrGroupType) && e.Kind != place.Group:
		return refuse(ClassViolation, "%s stands only on a group", ed)
	case isSecret(ed.Type):
		return nil
	case viaOf(ed.Type) != 0:
		return w.editMembers(e, ed)
	case ed.Type.HoldsDN():
		return w.editReferences(e, ed)
	case field != nil && field.set != nil && e.Kind == place.Account:
		return w.editField(e, field, ed)
	}
	values, err := w.editValues(attrOf(e, ed.Description).Values, ed)
	e.Put(store.Attr{Description: ed.Description, Values: values})
	return err
}

func attrOf(e *store.Entry, d schema.Description) store.Attr {
	if i := slices.IndexFunc(e.Attrs, func(a store.Attr) bool { return a.Description == d }); i >= 0 {
		return e.Attrs[i]
	}
	return store.Attr{Description: d}
}

func errNoAttribute(ed edit) error { return refuse(NoSuchAttribute, "the entry has no %s", ed) }
func errNoValue(ed edit) error     { return refuse(NoSuchAttribute, "%s does not have that value", ed) }
func errHasValue(ed edit) error    { return refuse(ValueExists, "%s has that value already", ed) }

// editValues returns the values after an edit, and leaves current as it is.
func (v *viewer) editValues(current []string, ed edit) ([]string, error) {
	switch {
	case ed.op == ChangeReplace, ed.op == ChangeAdd && len(current) == 0:
		return ed.values, nil
	case len(current) == 0:
		return nil, errNoAttribute(ed)
	case len(ed.values) == 0:
		return nil, nil
	case ed.op == ChangeIncrement:
		return increment(current, ed.values[0]), nil
	case ed.Type.Equality == nil:
		return nil, refuse(InappropriateMatching, "%s has no equality rule: replace it as a whole", ed)
	}
	present := v.normalSet(ed.Type, current)
	for _, value := range ed.values {
		normal := v.normal(ed.Type, value)
		if ed.op == ChangeAdd && present[normal] {
			return nil, errHasValue(ed)
		} else if ed.op == ChangeDelete && !present[normal] {
			return nil, errNoValue(ed)
		}
		delete(present, normal)
	}
	if ed.op == ChangeAdd {
		return slices.Concat(current, ed.values), nil
	}
	return slices.DeleteFunc(slices.Clone(current), func(value string) bool { return !present[v.normal(ed.Type, value)] }), nil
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

func (ed edit) String() string { return ed.Description.String() }
