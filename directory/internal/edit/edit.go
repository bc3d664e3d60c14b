package edit

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/schema"
	"example.com/ambit/policy"
)

// Edit is a Change whose attribute and values fit the schema.
type Edit struct {
	Op proto.ChangeOp
	schema.Description
	Values     []string
	Permissive bool

	withPassword bool // it is part of setting the password
}

// MaxEdits bounds the changes of one write, those of members aside. Each goes
// through its attribute's values, or the entry's attributes, while all other writes wait.
const MaxEdits = 1024

var integerSyntax = attr.Level.Syntax

// ParseChanges makes the checks that need no entry.
func (w Editor) ParseChanges(changes []proto.Change) ([]Edit, error) {
	for _, change := range changes {
		if err := checkShape(change); err != nil {
			return nil, err
		}
	}
	edits, costly := make([]Edit, 0, len(changes)), 0
	for _, change := range changes {
		d, err := w.Schema().Describe(change.Name)
		if err != nil && change.Op == proto.ChangeReplace && len(change.Values) == 0 && w.Schema().IsAbsent(change.Name) {
			continue // tools clear the empty fields of their forms
		}
		if err != nil {
			return nil, err
		}
		if attr.Via(d.Type) == 0 {
			costly++
			if costly > MaxEdits {
				return nil, proto.Refuse(proto.LimitExceeded, "a write takes at most %d changes: put the values of an attribute into one", MaxEdits)
			}
		}
		ed := Edit{Op: change.Op, Description: d, Values: change.Values}
		if d.Type.HoldsDN() {
			ed.Values = w.plainNames(ed.Values)
		}
		if d.Type == attr.Member || d.Type == attr.UniqueMember {
			// Clients that believe a group cannot be empty keep a stand-in in it.
			ed.Values = slices.DeleteFunc(slices.Clone(ed.Values), IsPlaceholder)
			if len(ed.Values) == 0 && len(change.Values) > 0 && ed.Op != proto.ChangeReplace {
				continue
			}
		}
		if err := w.checkEdit(ed); err != nil {
			return nil, err
		}
		if ed.Values, err = w.distinct(ed); err != nil {
			return nil, err
		}
		edits = append(edits, ed)
	}
	for _, ed := range edits {
		if attr.IsReadOnly(ed.Type) {
			return nil, proto.Refuse(proto.ConstraintViolation, "%s is maintained by the server and cannot be written", ed.Type.Name)
		}
	}
	w.markPasswordDay(edits)
	return edits, nil
}

func (w Editor) plainNames(values []string) []string {
	plain := make([]string, len(values))
	for i, value := range values {
		plain[i] = search.PlainDN(w.Viewer, value)
	}
	return plain
}

// IsPlaceholder reports whether a member is the stand-in that some clients keep in an empty group.
func IsPlaceholder(member string) bool {
	return member == "" || strings.EqualFold(member, "cn=empty-membership-placeholder")
}

func checkShape(change proto.Change) error {
	switch {
	case change.Op > proto.ChangeIncrement:
		return proto.Refuse(proto.BadRequest, "%.64q: unknown kind of change", change.Name)
	case change.Op == proto.ChangeAdd && len(change.Values) == 0:
		return proto.Refuse(proto.BadRequest, "%.64q: an add needs a value", change.Name)
	case change.Op == proto.ChangeIncrement && len(change.Values) != 1:
		return proto.Refuse(proto.BadRequest, "%.64q: an increment needs exactly one value", change.Name)
	}
	return nil
}

func (w Editor) checkEdit(ed Edit) error {
	switch {
	case ed.HasRange():
		return proto.Refuse(proto.UndefinedAttribute, "%s: a language range can be searched for, not stored", ed)
	case ed.Op == proto.ChangeIncrement && ed.Type.Syntax != integerSyntax:
		return proto.Refuse(proto.ConstraintViolation, "%s is not an integer, so it cannot be incremented", ed)
	}
	if guarded := attr.ReservedType(ed.Type); guarded != nil && ed.Description != attr.Plain(guarded) {
		return proto.Refuse(proto.Unwilling, "%s: %s takes no options and has no subtypes here", ed, guarded.Name)
	}
	for _, value := range ed.Values {
		if err := w.Schema().Validate(ed.Type, value); err != nil {
			return err
		}
		if ed.Type == attr.Privilege {
			if _, known := policy.ParsePrivilege(value); !known {
				return proto.Refuse(proto.InvalidSyntax, "%s: there is no privilege %q", ed, value)
			}
		}
	}
	if ed.Op != proto.ChangeDelete && len(ed.Values) > 1 && (ed.Type.SingleValue || attr.IsSecret(ed.Type)) {
		return proto.Refuse(proto.ConstraintViolation, "%s takes one value", ed)
	}
	return nil
}

// distinct returns an edit's values as they are stored, each once. Only a delete may repeat one.
func (w Editor) distinct(ed Edit) ([]string, error) {
	if len(ed.Values) < 2 && ed.Type != attr.Class {
		return ed.Values, nil
	}
	values, given := make([]string, 0, len(ed.Values)), make(map[string]bool, len(ed.Values))
	for _, value := range ed.Values {
		if ed.Type == attr.Class {
			value = w.Schema().Class(value).Name
		}
		if normal := w.Normal(ed.Type, value); !given[normal] {
			values, given[normal] = append(values, value), true
		} else if ed.Op != proto.ChangeDelete {
			return nil, proto.Refuse(proto.ValueExists, "%s: a value is given twice", ed)
		}
	}
	return values, nil
}

// NormalSet returns the normal forms of some values.
func (w Editor) NormalSet(t *schema.AttributeType, values []string) map[string]bool {
	set := make(map[string]bool, len(values))
	for _, value := range values {
		set[w.Normal(t, value)] = true
	}
	return set
}

func (ed Edit) String() string { return ed.Description.String() }
