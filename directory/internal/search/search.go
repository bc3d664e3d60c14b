package search

import (
	"cmp"
	"context"
	"errors"
	"time"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
)

// Scope is how far below its base a search reaches.
type Scope uint8

// The scopes, numbered as in LDAP.
const (
	ScopeBase Scope = iota
	ScopeOne
	ScopeSubtree
	ScopeChildren // the subtree without its base
)

// SearchRequest asks for the entries that match a filter.
type SearchRequest struct {
	Base       string
	Scope      Scope
	Filter     filter.Filter
	Attributes []string // names, "*", "+" or "1.1"; none means "*"
	TypesOnly  bool
	SizeLimit  int           // over all pages; 0 sets none
	TimeLimit  time.Duration // for this page; 0 sets none

	PageSize int     // 0 returns everything at once
	After    *Cursor // where the page before ended

	Sort      []SortKey
	Window    *Window        // needs Sort
	Assertion *filter.Filter // must match the base

	// RootDSE holds the front end's own attributes of the root DSE, such as supportedControl.
	RootDSE []proto.Attribute
}

// Cursor marks where a page of a search ended. It needs no closing and never changes.
type Cursor struct {
	after position
	sent  int
	scan  bool // no index was of use

	order *keptOrder // of a sorted search
	place int        // in that
}

var errPageFull = errors.New("the page is full")

type search struct {
	*view.Viewer
	req       *SearchRequest
	matcher   *matcher
	selection *selection
	emit      func(*proto.Entry) error

	cursor Cursor
	onPage int
}

// Run passes each matching entry to emit. Unless the base is public it first calls admit, which gives the viewer its rights.
func Run(ctx context.Context, v *view.Viewer, admit func() error, req *SearchRequest, emit func(*proto.Entry) error) (next *Cursor, err error) {
	name, err := v.Schema().ParseName(req.Base)
	if public := publicEntry(v, name, req.Scope, req.RootDSE); err == nil && public != nil {
		return nil, searchPublic(v, public, req, emit)
	}
	if err := admit(); err != nil {
		return nil, err
	}
	base, err := findBase(v, req.Base, name, err)
	if err != nil {
		return nil, err
	}
	work := effort{ctx: ctx, timeLimit: req.TimeLimit}
	if countItems(&req.Filter)+len(req.Attributes) >= manyItems {
		if err := work.awaitTurn(); err != nil {
			return nil, err
		}
	}
	s := search{
		Viewer: v, req: req, emit: emit,
		matcher: newMatcher(v, req.Filter), selection: newSelection(v, req.Attributes, req.TypesOnly),
	}
	if err = s.runMetered(work, base); errors.Is(err, errPageFull) {
		return new(s.cursor), nil
	}
	return nil, err
}

func (s *search) runMetered(work effort, base view.VisibleEntry) error {
	m := s.matcher
	m.effort = work
	defer m.endTurn()
	err := s.run(base)
	return cmp.Or(m.stopped, err)
}

func (s *search) run(base view.VisibleEntry) error {
	if err := Assert(s.Viewer, s.req.Assertion, base); err != nil {
		return err
	}
	switch {
	case len(s.req.Sort) > 0:
		return s.runSorted(base)
	case s.req.Window != nil:
		return proto.Refuse(proto.BadRequest, "a window needs a sorted search")
	case s.req.After != nil:
		s.cursor = *s.req.After
	}
	return s.visit(base, s.offer)
}

// visit passes on the entries after the cursor that may match.
func (s *search) visit(base view.VisibleEntry, each func(*store.Entry) error) error {
	if s.req.After == nil && (s.req.Scope == ScopeBase || s.req.Scope == ScopeSubtree) {
		if err := each(base.Entry); err != nil {
			return err
		}
	}
	container := s.Raw.Container(base.ID)
	if container == nil || s.req.Scope == ScopeBase {
		return nil
	}
	r := &region{Viewer: s.Viewer, base: container, deep: s.req.Scope != ScopeOne, after: s.cursor.after}
	entries := r.scan
	if !s.cursor.scan {
		var indexed bool
		entries, indexed = r.entries(s.matcher)
		s.cursor.scan = !indexed
	}
	if asksForDomainUsers(&s.matcher.test) {
		entries = r.withDomainUsers(entries)
	}
	for e := range entries {
		if !s.matcher.spend(stepsPerEntry) {
			return s.matcher.stopped
		}
		if err := each(e); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) match(e *store.Entry) (view.VisibleEntry, bool) {
	found, ok := s.See(e)
	if e != nil && isDomainUsers(e.ID) { // it is made only for one who sees it
		found, ok = view.VisibleEntry{Entry: e}, true
	}
	return found, ok && s.matcher.matches(found)
}

// offer sends an entry if the viewer sees it and it matches. Limits count only those.
func (s *search) offer(e *store.Entry) error {
	found, ok := s.match(e)
	switch {
	case !ok:
		return nil
	case s.req.SizeLimit > 0 && s.cursor.sent >= s.req.SizeLimit:
		return proto.Refuse(proto.SizeLimitExceeded, "more than %d entries match", s.req.SizeLimit)
	case s.req.PageSize > 0 && s.onPage >= s.req.PageSize:
		return errPageFull
	}
	if !s.matcher.spend(len(s.selection.names)) {
		return s.matcher.stopped
	}
	out := s.selection.render(found)
	if err := s.Err(); err != nil {
		return err
	}
	s.onPage++
	s.cursor.sent++
	s.cursor.after = positionOf(s.Viewer, e)
	return s.emit(out)
}

// findBase returns the entry that a base names, given what parsing it as a DN gave.
func findBase(v *view.Viewer, text string, name schema.Name, parseErr error) (view.VisibleEntry, error) {
	if parseErr != nil {
		name, parseErr = v.Schema().ParseName(PlainDN(v, text))
	}
	if parseErr != nil {
		return view.VisibleEntry{}, parseErr
	}
	return find(v, name)
}
