package write

import (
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
