package transfer

import (
	"cmp"
	"context"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/ldif"
)

const oidTreeDelete = "1.2.840.113556.1.4.805"

// addOnline adds an entry with the references that name something already, and keeps the others for later.
func (l *loader) addOnline(d *draft) error {
	req, later := d.request(), &draft{fileRecord: d.fileRecord, name: d.name}
	for _, a := range d.references {
		present, absent := l.sortReferences(d.fileRecord, a)
		req.Attributes = putAttribute(req.Attributes, a.Name, present...)
		if len(absent) > 0 {
			later.references = append(later.references, proto.Attribute{Name: a.Name, Values: absent})
		}
	}
	if len(later.references) > 0 {
		l.deferred = append(l.deferred, later)
	}
	return l.step(d.fileRecord, "add", func(w *write.Tx) error { return w.Add(req) })
}

func (l *loader) linkDeferred() error {
	for _, d := range l.deferred {
		req := proto.ModifyRequest{DN: d.name.String()}
		for _, a := range d.references {
			if values := l.resolvable(d.fileRecord, a); len(values) > 0 {
				req.Changes = append(req.Changes, proto.Change{Op: proto.ChangeAdd, Attribute: proto.Attribute{Name: a.Name, Values: values}})
			}
		}
		if len(req.Changes) == 0 {
			continue
		}
		err := l.step(d.fileRecord, "modify", func(w *write.Tx) error {
			w.Password = new(write.PasswordChange) // the record's own belongs to its Add
			return w.Modify(req)
		})
		if err := l.tolerate(d.fileRecord, err); err != nil {
			return err
		}
	}
	l.deferred = nil
	return nil
}

// loadChanges takes the records from the first change on in order, and stops at a fault: the rest may rest on it.
func (l *loader) loadChanges(ctx context.Context) error {
	if l.survey.firstChange < 0 {
		return nil
	}
	return l.each(ctx, "changing", func(it fileRecord) error {
		if !l.survey.inOrder(it) || isSchemaRecord(it) {
			return nil
		}
		err := l.change(it)
		err = cmp.Or(err, l.Checkpoint())
		return cmp.Or(it.blame(err), l.overdue())
	})
}

func (l *loader) change(it fileRecord) error {
	if it.isEntry() {
		if err := l.addEntry(it); err != nil {
			return err
		} else if l.offline {
			return l.link(it)
		}
		return l.linkDeferred()
	}
	_, name, err := l.nameOf(it)
	if err != nil {
		return err
	}
	if err := checkControls(it); err != nil {
		return err
	}
	l.result.Changes++
	clear(l.authors)
	switch it.Kind {
	case ldif.Modify:
		return l.modifyAs(it, proto.ModifyRequest{DN: name.String(), Changes: l.changesOf(it)})
	case ldif.Rename:
		req := proto.RenameRequest{DN: name.String(), NewRDN: it.NewRDN, DeleteOldRDN: it.DeleteOldRDN, NewParent: l.rebaseValue(it, it.NewParent)}
		return l.step(it, "rename", func(w *write.Tx) error { return w.Rename(req) })
	default:
		req := proto.DeleteRequest{DN: name.String()}
		req.Subtree = slices.ContainsFunc(it.Controls, func(c ldif.Control) bool { return c.OID == oidTreeDelete })
		return l.step(it, "delete", func(w *write.Tx) error { return w.Delete(req) })
	}
}

func checkControls(it fileRecord) error {
	for _, c := range it.Controls {
		if c.Critical && (c.OID != oidTreeDelete || it.Kind != ldif.Delete) {
			return proto.Refuse(proto.Unwilling, "an import does not support the critical control %.64s here", c.OID)
		}
	}
	return nil
}

// changesOf leaves out what an entry's attributes would lose too.
func (l *loader) changesOf(it fileRecord) (changes []proto.Change) {
	for _, c := range it.Changes {
		u := l.useOf(c.Name)
		change := proto.Change{Op: proto.ChangeOp(c.Op), Attribute: proto.Attribute{Name: u.String(), Values: c.Values}}
		switch {
		case u.flag != nil:
			if c.Op == ldif.OpDelete {
				c.Values = nil
			}
			change = proto.Change{Op: proto.ChangeReplace, Attribute: proto.Attribute{Name: u.flag.becomes.Name, Values: []string{u.flag.value(c.Values, l.Stamp.At)}}}
			if change.Values[0] == "" {
				continue
			}
		case u.Type == nil:
			continue
		case u.Type == attr.Class:
			var d draft
			l.addClasses(&d, c.Values)
			change.Values = d.classes
		case u.Type == attr.Password:
			change.Values = withoutClearScheme(c.Values)
		case u.Type.HoldsDN():
			change.Values = l.resolvable(it, change.Attribute)
		}
		// With no values left, a delete would take all.
		if len(change.Values) > 0 || len(c.Values) == 0 || c.Op == ldif.OpReplace {
			changes = append(changes, change)
		}
	}
	return changes
}

func (l *loader) modifyAs(it fileRecord, req proto.ModifyRequest) error {
	return l.step(it, "modify", func(w *write.Tx) error {
		if l.offline {
			l.passHash(&req, w.Password)
		}
		return w.Modify(req)
	})
}
