package directory

import (
	"cmp"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
)

func assert(v *view.Viewer, assertion *filter.Filter, e view.VisibleEntry) error {
	if assertion == nil {
		return nil
	}
	m := newMatcher(v, *assertion)
	m.maxSteps = maxAssertionSteps
	if e.Entry == nil || !m.matches(e) {
		return cmp.Or[error](m.stopped, proto.ErrAssertion)
	}
	return nil
}

func readBack(v *view.Viewer, r *Readback, e view.VisibleEntry) {
	if r == nil {
		return
	}
	r.Entry = nil
	if e.Entry != nil {
		r.Entry = newSelection(v, r.Attributes, false).render(e)
	}
}

// before checks and reads the entry that a write has found.
func (w *writer) before(c Conditions, e view.VisibleEntry) error {
	readBack(w.Viewer, c.Before, e)
	return assert(w.Viewer, c.Assertion, e)
}

// afterwards returns a viewer that has the write behind it, and how that sees an entry.
func (w *writer) afterwards(dn string) (*view.Viewer, view.VisibleEntry) {
	v := w.Env.NewViewer(w.Raw.View)
	v.Now, v.EffectiveRights = w.Now, w.EffectiveRights
	v.Self = v.Raw.Entry(w.Self.ID)
	e, _ := v.FindDN(dn)
	return v, e
}

func (w *writer) after(c Conditions, dn string) {
	if c.After != nil {
		v, e := w.afterwards(dn)
		readBack(v, c.After, e)
	}
}
