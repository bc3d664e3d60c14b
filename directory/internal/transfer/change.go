package transfer

import (
	"context"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/internal/place"
)

const oidTreeDelete = "1.2.840.113556.1.4.805"

// addOnline adds an entry with the references that name something already, and keeps the others for later.
func (l *loader) addOnline(d *draft) error {
	l.vetNewPassword(d)
	req, later := d.request(), &draft{fileRecord: d.outline(), name: d.name, counted: true}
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
	return l.add(d.fileRecord, req)
}

func (l *loader) linkDeferred() error {
	deferred := l.deferred
	l.deferred = nil
	for _, d := range deferred {
		changes := l.referenceChanges(d)
		if len(changes) == 0 {
			continue
		}
		if err := l.take(d.fileRecord, skippedReferences, func() error {
			if !d.counted {
				l.changes++
			}
			return l.modify(d.fileRecord, proto.ModifyRequest{DN: d.name.String(), Changes: changes})
		}); err != nil {
			return err
		}
	}
	return nil
}

// loadChanges takes the records from the first change on in order.
func (l *loader) loadChanges(ctx context.Context) error {
	if l.survey.firstChange < 0 {
		return nil
	}
	return l.each(ctx, "changing", func(it fileRecord) error {
		switch {
		case !l.survey.inOrder(it) || isSchemaRecord(it):
			return nil
		case it.isEntry():
			return l.loadInOrder(it)
		}
		err := l.try(func() error { return l.change(it) })
		if err != nil && l.SkipInvalid && l.barsNewAccount(it) {
			return it.blame(proto.Refuse(proto.Unwilling, "the change is at fault, and cannot be left out: it may bar or delete an account that the files add"))
		}
		return l.settle(it, skippedChange, err)
	})
}

func (l *loader) loadInOrder(it fileRecord) error {
	err := l.loadEntry(it)
	if err == nil && l.offline {
		err = l.settle(it, skippedReferences, l.link(it))
	}
	if err == nil {
		err = l.linkDeferred()
	}
	if err == nil {
		err = l.joinGroups()
	}
	return err
}

// barsNewAccount reports whether an account of this import could sign in if a change record were left out.
func (l *loader) barsNewAccount(it fileRecord) bool {
	_, name, err := l.nameOf(it)
	e, _ := l.Find(name)
	if err != nil || e.Entry == nil || e.Kind != place.Account || !l.isNew(e.Entry) {
		return false
	}
	return it.Kind == ldif.Delete || it.Broken() || slices.ContainsFunc(it.Changes, func(c ldif.Change) bool { return l.useOf(c.Name).bars() })
}

func (l *loader) change(it fileRecord) error {
	it, err := l.vet(it, skippedChange)
	if err != nil {
		return err
	}
	_, name, err := l.nameOf(it)
	if err != nil {
		return err
	}
	if err := checkControls(it); err != nil {
		return err
	}
	l.changes++
	clear(l.authors)
	switch it.Kind {
	case ldif.Modify:
		return l.modify(it, proto.ModifyRequest{DN: name.String(), Changes: l.changesOf(it)})
	case ldif.Rename:
		req := proto.RenameRequest{DN: name.String(), NewRDN: it.NewRDN, DeleteOldRDN: it.DeleteOldRDN, NewParent: l.rebaseValue(it, it.NewParent)}
		return step(l, it, "rename", write.StoredRename, (*write.Tx).Rename, req, false)
	default:
		req := proto.DeleteRequest{DN: name.String()}
		req.Subtree = slices.ContainsFunc(it.Controls, func(c ldif.Control) bool { return c.OID == oidTreeDelete })
		return step(l, it, "delete", write.StoredDelete, (*write.Tx).Delete, req, false)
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
		if given := c.Values; u.flag != nil {
			if c.Op == ldif.OpDelete {
				given = nil
			}
			if value := u.flag.Value(given, l.Now); value != "" {
				changes = append(changes, replacement(u.flag.Becomes.Name, value))
			}
		}
		switch {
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
