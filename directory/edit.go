package directory

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/policy"
)

// edit is a Change whose attribute and values fit the schema.
type edit struct {
	op ChangeOp
	schema.Description
	values     []string
	permissive bool
}

// maxEdits bounds the changes of one write, those of members aside. Each goes
// through its attribute's values, or the entry's attributes, while all other writes wait.
const maxEdits = 1024

var integerSyntax = attr.Level.Syntax

// parseChanges makes the checks that need no entry.
func (w *writer) parseChanges(changes []Change) ([]edit, error) {
	for _, change := range changes {
		if err := checkShape(change); err != nil {
			return nil, err
		}
	}
	edits, costly := make([]edit, 0, len(changes)), 0
	for _, change := range changes {
		d, err := w.Schema().Describe(change.Name)
		if err != nil {
			return nil, err
		}
		if attr.Via(d.Type) == 0 {
			costly++
			if costly > maxEdits {
				return nil, proto.Refuse(LimitExceeded, "a write takes at most %d changes: put the values of an attribute into one", maxEdits)
			}
		}
		ed := edit{op: change.Op, Description: d, values: change.Values}
		if d.Type == attr.Member || d.Type == attr.UniqueMember {
			// Clients that believe a group cannot be empty keep a stand-in in it.
			ed.values = slices.DeleteFunc(slices.Clone(ed.values), isPlaceholder)
			if len(ed.values) == 0 && len(change.Values) > 0 && ed.op != ChangeReplace {
				continue
			}
		}
		if err := w.checkEdit(ed); err != nil {
			return nil, err
		}
		if ed.values, err = w.distinct(ed); err != nil {
			return nil, err
		}
		edits = append(edits, ed)
	}
	for _, ed := range edits {
		if attr.IsReadOnly(ed.Type) {
			return nil, proto.Refuse(ConstraintViolation, "%s is maintained by the server and cannot be written", ed.Type.Name)
		}
	}
	return edits, nil
}

func isPlaceholder(member string) bool {
	return member == "" || strings.EqualFold(member, "cn=empty-membership-placeholder")
}

func checkShape(change Change) error {
	switch {
	case change.Op > ChangeIncrement:
		return proto.Refuse(BadRequest, "%.64q: unknown kind of change", change.Name)
	case change.Op == ChangeAdd && len(change.Values) == 0:
		return proto.Refuse(BadRequest, "%.64q: an add needs a value", change.Name)
	case change.Op == ChangeIncrement && len(change.Values) != 1:
		return proto.Refuse(BadRequest, "%.64q: an increment needs exactly one value", change.Name)
	}
	return nil
}

func (w *writer) checkEdit(ed edit) error {
	switch {
	case ed.HasRange():
		return proto.Refuse(UndefinedAttribute, "%s: a language range can be searched for, not stored", ed)
	case ed.op == ChangeIncrement && ed.Type.Syntax != integerSyntax:
		return proto.Refuse(ConstraintViolation, "%s is not an integer, so it cannot be incremented", ed)
	}
	if guarded := attr.ReservedType(ed.Type); guarded != nil && ed.Description != attr.Plain(guarded) {
		return proto.Refuse(Unwilling, "%s: %s takes no options and has no subtypes here", ed, guarded.Name)
	}
	for _, value := range ed.values {
		if err := w.Schema().Validate(ed.Type, value); err != nil {
			return err
		}
		if ed.Type == attr.Privilege {
			if _, known := policy.ParsePrivilege(value); !known {
				return proto.Refuse(InvalidSyntax, "%s: there is no privilege %q", ed, value)
			}
		}
	}
	if ed.op != ChangeDelete && len(ed.values) > 1 && (ed.Type.SingleValue || attr.IsSecret(ed.Type)) {
		return proto.Refuse(ConstraintViolation, "%s takes one value", ed)
	}
	return nil
}

// distinct returns an edit's values as they are stored, each once. Only a delete may repeat one.
func (w *writer) distinct(ed edit) ([]string, error) {
	if len(ed.values) < 2 && ed.Type != attr.Class {
		return ed.values, nil
	}
	values, given := make([]string, 0, len(ed.values)), make(map[string]bool, len(ed.values))
	for _, value := range ed.values {
		if ed.Type == attr.Class {
			value = w.Schema().Class(value).Name
		}
		if normal := w.Normal(ed.Type, value); !given[normal] {
			values, given[normal] = append(values, value), true
		} else if ed.op != ChangeDelete {
			return nil, proto.Refuse(ValueExists, "%s: a value is given twice", ed)
		}
	}
	return values, nil
}

func (w *writer) normalSet(t *schema.AttributeType, values []string) map[string]bool {
	set := make(map[string]bool, len(values))
	for _, value := range values {
		set[w.Normal(t, value)] = true
	}
	return set
}

func (ed edit) String() string { return ed.Description.String() }
