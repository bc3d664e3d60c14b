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

func assert(v *viewer, assertion *filter.Filter, e visibleEntry) error {
	if assertion == nil {
		return nil
	}
	m := newMatcher(v, *assertion)
	m.maxSteps = maxAssertionSteps
	if e.Entry == nil || !m.matches(e) {
		return cmp.Or[error](m.stopped, errAssertion)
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

// conditional is a request that may ask for read-backs.
type conditional interface{ conditions() Conditions }

func (c Conditions) conditions() Conditions { return c }

// conditionsOf returns the conditions of a request. One that can have none gives the zero value.
func conditionsOf[Request any](req Request) Conditions {
	if c, ok := any(req).(conditional); ok {
		return c.conditions()
	}
	return Conditions{}
}
