package write

import (
	"cmp"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
)

// before checks and reads the entry that a write has found.
func (w *Tx) before(c proto.Conditions, e view.VisibleEntry) error {
	search.ReadBack(w.Viewer, c.Before, e)
	return search.Assert(w.Viewer, c.Assertion, e)
}

// afterwards returns a viewer that has the write behind it, and how that sees an entry.
func (w *Tx) afterwards(dn string) (*view.Viewer, view.VisibleEntry) {
	v := w.Env.NewViewer(w.Raw.View)
	v.Now, v.EffectiveRights = w.Now, w.EffectiveRights
	v.Self = v.Raw.Entry(w.Self.ID)
	e, _ := v.FindDN(dn)
	return v, e
}

func (w *Tx) after(c proto.Conditions, dn string) {
	if c.After != nil {
		v, e := w.afterwards(dn)
		search.ReadBack(v, c.After, e)
	}
}

var errNoOperation = proto.WithReason(proto.Refuse(proto.Unwilling, "the request is allowed, and as it asks, nothing is changed"), proto.NoOperation)

// Rehearsal holds one write that has NoOp. It is an operation of its own, since
// a leader that does not know that field would drop it and make the change.
type Rehearsal struct {
	Add    *proto.AddRequest
	Modify *proto.ModifyRequest
	Delete *proto.DeleteRequest
	Rename *proto.RenameRequest
}

// Rehearse always fails, so that the write is taken back before it can wait for approval, check a password or reach an upstream.
func (w *Tx) Rehearse(r Rehearsal) (err error) {
	switch {
	case r.Add != nil:
		err = w.Add(*r.Add)
	case r.Modify != nil:
		err = w.Modify(*r.Modify)
	case r.Delete != nil:
		err = w.Delete(*r.Delete)
	case r.Rename != nil:
		err = w.Rename(*r.Rename)
	}
	if err != nil {
		return err
	}
	return cmp.Or[error](w.judge(), errNoOperation)
}
