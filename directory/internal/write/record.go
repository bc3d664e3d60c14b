package write

import (
	"encoding/json"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// About notes the entry that a request names, even one that the writer does not see.
func (w *Tx) About(dn string) {
	if e := w.Raw.LookupUnchecked(dn); e != nil {
		w.Event.Target = w.RefTo(e)
	} else {
		w.Event.Name = audit.Clip(dn)
	}
}

// Record appends an event to the audit log, in the same transaction as what it describes.
func (w *Tx) Record(ev audit.Event) error {
	ev.At, ev.Name = w.Now.UnixMilli(), audit.WithoutSecret(w.Viewer, ev.Name)
	if ev.Outcome == "" {
		ev.Outcome = audit.Done
	}
	data, err := json.Marshal(ev)
	if err == nil {
		w.store.AppendLog(data)
	}
	return err
}

// noteEdits adds edits that have been made on e to the event, with no secret.
func (w *Tx) noteEdits(e *store.Entry, edits []edit.Edit) {
	whole := min(len(edits), audit.MaxChanges)
	for _, ed := range edits[:whole] {
		w.Event.Changes = append(w.Event.Changes, w.DescribeEdit(e, ed))
	}
	// However much a request is padded, each attribute is named, and rights show as they end up.
	noted := map[*schema.AttributeType]bool{}
	for _, ed := range edits[whole:] {
		if noted[ed.Type] {
			continue
		}
		noted[ed.Type] = true
		change := audit.Change{Op: audit.ChangeNames[ed.Op], Attribute: ed.Type.Name, Cut: true}
		if e.Kind == place.Account && attr.AspectOf(e.Kind, ed.Type) != policy.General && !attr.IsSecret(ed.Type) {
			change = w.DescribeEdit(e, edit.Edit{Op: proto.ChangeReplace, Description: ed.Description, Values: w.VisibleValues(e, ed.Type)})
		}
		w.Event.Changes = append(w.Event.Changes, change)
	}
}
