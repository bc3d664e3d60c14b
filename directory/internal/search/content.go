package search

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Content is the entries that a search stands for. The change feed puts its questions to it.
type Content struct {
	Base view.VisibleEntry
	s    search
}

// Position is an entry's place in the order of a search: its containers, and then its ID. Nil comes before all.
type Position []place.ID

// PositionOf returns the place of an entry.
func PositionOf(v *view.Viewer, e *store.Entry) Position { return Position(v.Above(e).Down(e.ID)) }

func (p Position) split() position {
	if len(p) == 0 {
		return position{}
	}
	return position{place.Path(p[:len(p)-1]), p[len(p)-1]}
}

// Compare orders two positions.
func (p Position) Compare(q Position) int { return p.split().compare(q.split()) }

// WithContent runs use on the content of a request, under the limits of a search.
func WithContent(ctx context.Context, v *view.Viewer, req SearchRequest, use func(*Content) error) error {
	name, err := v.Schema().ParseName(PlainDN(v, req.Base))
	if err != nil {
		return err
	}
	base, err := v.Find(name)
	if err != nil {
		return err
	}
	if err := Assert(v, req.Assertion, base); err != nil {
		return err
	}
	m := newMatcher(v, req.Filter)
	m.ctx, m.timeLimit = ctx, req.TimeLimit
	defer m.endTurn()
	err = use(&Content{base, search{Viewer: v, req: &req, matcher: m, selection: newSelection(v, req.Attributes, req.TypesOnly)}})
	return cmp.Or(m.stopped, err)
}

// Each passes on, in order, the entries of the content that come after a position.
func (c *Content) Each(after Position, each func(view.VisibleEntry) error) error {
	c.s.cursor.after, c.s.req.After = after.split(), nil
	if after != nil {
		c.s.req.After = &c.s.cursor
	}
	return c.s.visit(c.Base, func(e *store.Entry) error {
		if found, ok := c.s.match(e); ok && !isDomainUsers(e.ID) {
			return each(found)
		}
		return nil
	})
}

// Region yields the base and what the scope takes in below it, whatever the filter. It leaves out many that are unseen.
func (c *Content) Region(yield func(*store.Entry) bool) {
	container := c.s.Raw.Container(c.Base.ID)
	if !yield(c.Base.Entry) || container == nil || c.s.req.Scope == ScopeBase {
		return
	}
	for e := range (&region{Viewer: c.s.Viewer, base: container, deep: c.s.req.Scope != ScopeOne}).scan {
		if !c.Step() || !yield(e) {
			return
		}
	}
}

// Step counts the work on one entry, and reports whether the request may go on.
func (c *Content) Step() bool { return c.s.matcher.spend(stepsPerEntry) }

// Covers reports whether the base and the scope take in an entry below those containers.
func (c *Content) Covers(above place.Path, id place.ID) bool {
	switch scope := c.s.req.Scope; {
	case id == c.Base.ID:
		return scope == ScopeBase || scope == ScopeSubtree
	case scope == ScopeOne:
		return len(above) > 0 && above[len(above)-1] == c.Base.ID
	default:
		return scope != ScopeBase && above.Has(c.Base.ID)
	}
}

// Matches applies the filter.
func (c *Content) Matches(e view.VisibleEntry) bool { return c.s.matcher.matches(e) }

// MayHaveMatched is false if the filter cannot have matched an earlier state of an entry.
// Of that, the classes are known, and the stored attributes for which known is true.
func (c *Content) MayHaveMatched(e view.VisibleEntry, known func(*schema.AttributeType) bool) bool {
	m := c.s.matcher
	return m.test.Eval(func(t *filter.Test) filter.Result {
		typ := t.Attribute.Type
		byClass := typ == attr.Class || typ == attr.Category || typ == attr.SAMType && (e.Kind != place.Group || isEquality(t) && !isGroupSAMType(t.Value))
		if t.DNAttributes || !byClass && (typ == nil || IsDerived(typ) || typ.HoldsDN() || attr.Via(typ) != 0 || !known(typ)) {
			return filter.Undefined
		}
		return m.leaf(t, e)
	}) != filter.False
}

// Render returns an entry as the caller gets it, valid until the next call.
func (c *Content) Render(e view.VisibleEntry) *proto.Entry { return c.s.selection.render(e) }

// Returns reports whether the attribute list brings an attribute of an entry.
func (c *Content) Returns(e *store.Entry, d schema.Description) bool {
	s := c.s.selection
	if derived := derivedByType[d.Type]; derived != nil {
		return slices.Contains(s.derived, derived) || s.lists&withStar != 0 && derived.listing&withADStar != 0 && storedADClass(s.Viewer, e) != nil
	}
	return s.wants(d)
}

// Uses reports whether an attribute of an entry is returned, or looked at by the filter.
func (c *Content) Uses(e *store.Entry, d schema.Description) bool {
	for t := range leaves(&c.s.matcher.test) {
		if applies(t, d) {
			return true
		}
	}
	return c.Returns(e, d)
}

// FollowsChains reports whether an entry's place in the content, or a value of it, depends on entries that it reaches through others.
func (c *Content) FollowsChains() bool {
	for t := range leaves(&c.s.matcher.test) {
		if t.Rule == ruleInChain || t.Attribute.Type == attr.TokenGroups {
			return true
		}
	}
	return slices.Contains(c.s.selection.names, attr.Plain(attr.TokenGroups))
}

func leaves(t *filter.Test) iter.Seq[*filter.Test] {
	return func(yield func(*filter.Test) bool) { eachLeaf(t, yield) }
}

func eachLeaf(t *filter.Test, yield func(*filter.Test) bool) bool {
	for i := range t.Children {
		if !eachLeaf(&t.Children[i], yield) {
			return false
		}
	}
	return t.Op <= filter.Not || yield(t)
}
