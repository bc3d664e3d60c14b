package directory

import (
	"cmp"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/proto"
)

func assert(v *viewer, assertion *filter.Filter, e visibleEntry) error {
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

func readBack(v *viewer, r *Readback, e visibleEntry) {
	if r == nil {
		return
	}
	r.Entry = nil
	if e.Entry != nil {
		r.Entry = newSelection(v, r.Attributes, false).render(e)
	}
}

// before checks and reads the entry that a write has found.
func (w *writer) before(c Conditions, e visibleEntry) error {
	readBack(w.viewer, c.Before, e)
	return assert(w.viewer, c.Assertion, e)
}

// afterwards returns a viewer that has the write behind it, and how that sees an entry.
func (w *writer) afterwards(dn string) (*viewer, visibleEntry) {
	v := w.env.newViewer(w.Raw.View)
	v.now, v.effectiveRights = w.now, w.effectiveRights
	v.self = v.Raw.Entry(w.self.ID)
	e, _ := v.findDN(dn)
	return v, e
}

func (w *writer) after(c Conditions, dn string) {
	if c.After != nil {
		v, e := w.afterwards(dn)
		readBack(v, c.After, e)
	}
}
