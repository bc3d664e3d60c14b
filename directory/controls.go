package directory

import (
	"cmp"

	"example.com/ambit/directory/filter"
)

// Conditions are what any write may ask for beside the write itself.
type Conditions struct {
	// Assertion must match the entry, as the caller sees it, or nothing is done.
	// For an Add that is the entry as it would be.
	Assertion *filter.Filter
	// Before and After are filled in with the entry as the caller sees it.
	Before, After *Readback
}

// Readback asks for an entry as a write finds or leaves it. Entry stays nil where there is none to see.
type Readback struct {
	Attributes []string
	Entry      *Entry
}

var errAssertion = refuse(AssertionFailed, "the entry does not match the assertion")

func (v *viewer) assert(assertion *filter.Filter, e visibleEntry) error {
	if assertion == nil {
		return nil
	}
	m := v.newMatcher(*assertion)
	m.maxSteps = maxAssertionSteps
	if e.Entry == nil || !m.matches(e) {
		return cmp.Or[error](m.stopped, errAssertion)
	}
	return nil
}

func (v *viewer) readBack(r *Readback, e visibleEntry) {
	if r == nil {
		return
	}
	r.Entry = nil
	if e.Entry != nil {
		r.Entry = v.newSelection(r.Attributes, false).render(e)
	}
}

// before checks and reads the entry that a write has found.
func (w *writer) before(c Conditions, e visibleEntry) error {
	w.readBack(c.Before, e)
	return w.assert(c.Assertion, e)
}

// afterwards returns a viewer that has the write behind it, and how that sees an entry.
func (w *writer) afterwards(dn string) (*viewer, visibleEntry) {
	v := &viewer{View: w.View, dir: w.dir, now: w.now, effectiveRights: w.effectiveRights}
	v.self = v.Entry(w.self.ID)
	e, _ := v.findDN(dn)
	return v, e
}

func (w *writer) after(c Conditions, dn string) {
	if c.After != nil {
		v, e := w.afterwards(dn)
		v.readBack(c.After, e)
	}
}
