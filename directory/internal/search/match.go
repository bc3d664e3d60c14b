package search

import (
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

// maxChained bounds the groups that one filter keeps in memory.
const maxChained = 1 << 16

var ruleInChain = schema.Builtin().Rule(schema.InChainOID)

// matcher evaluates a filter on entries as the viewer sees them, so that no
// filter can tell more than reading the entry would.
type matcher struct {
	*view.Viewer
	effort
	test  filter.Test
	items map[*filter.Test]*item

	lastTest *filter.Test // with lastItem, saves the map for a filter of one item
	lastItem *item
	scratch  []string
	chained  int // groups in the items' containing sets
}

// item is what a leaf of the filter needs for every entry, worked out once.
type item struct {
	secret  bool
	derived []*derived
	implied *schema.ObjectClass // what it asks for, if entries have that class by their kind
	// byIdentity is set where the leaf asks whether a reference leads to subject,
	// which is nil if the viewer sees no entry of that name.
	byIdentity bool
	subject    *store.Entry
	containing map[place.ID]bool // the groups that hold subject through any nesting
}

func newMatcher(v *view.Viewer, f filter.Filter) *matcher {
	return &matcher{Viewer: v, test: filter.Compile(rewriteAD(v, f), v.Schema()), items: map[*filter.Test]*item{}}
}

// matches is false once the effort has stopped.
func (m *matcher) matches(e view.VisibleEntry) bool {
	return m.test.Eval(func(t *filter.Test) filter.Result { return m.leaf(t, e) }) == filter.True && m.stopped == nil
}

func applies(t *filter.Test, d schema.Description) bool {
	if t.Attribute.Type == attr.DistinguishedName {
		return d == t.Attribute
	}
	return t.Applies(d)
}

// isEquality reports whether a leaf compares by its attribute's equality rule and nothing else.
func isEquality(t *filter.Test) bool {
	return t.Op == filter.Equal ||
		t.Op == filter.Extensible && !t.DNAttributes && t.Attribute.Type != nil && t.Rule == t.Attribute.Type.Equality
}

func (m *matcher) item(t *filter.Test) *item {
	if t != m.lastTest {
		m.lastTest, m.lastItem = t, m.items[t]
		if m.lastItem == nil {
			m.lastItem = m.newItem(t)
			m.items[t] = m.lastItem
		}
	}
	return m.lastItem
}

func (m *matcher) newItem(t *filter.Test) *item {
	typ := t.Attribute.Type
	it := &item{secret: attr.IsSecret(typ), implied: asksImpliedClass(m.Viewer, t)}
	if d := derivedByType[typ]; d != nil && t.Attribute.Options == "" {
		it.derived = []*derived{d}
	}
	if typ != nil && typ.HoldsDN() && (isEquality(t) || t.Rule == ruleInChain) {
		it.byIdentity, it.subject = true, m.LookupVisible(t.Value)
	}
	return it
}

func (m *matcher) leaf(t *filter.Test, e view.VisibleEntry) filter.Result {
	if !m.spend(1) {
		return filter.Undefined
	}
	it := m.item(t)
	switch {
	case it.secret:
		return filter.Undefined
	case t.Rule == ruleInChain && it.byIdentity && !e.Bare && m.inChain(t.Attribute.Type, it, e.Entry),
		m.matchesStored(t, it, e),
		m.matchesDerived(t, it, e),
		e.Kind == place.Group && m.matchesMembers(t, it, e.Entry),
		it.implied != nil && it.implied == impliedADClass(m.Viewer, e.Entry),
		t.DNAttributes && m.matchesName(t, e.Entry):
		return filter.True
	}
	return filter.False
}

func (m *matcher) matchesStored(t *filter.Test, it *item, e view.VisibleEntry) bool {
	attrs := m.StoredAttrs(e)
	for i := range attrs {
		a := &attrs[i]
		switch {
		case !applies(t, a.Description) || derivedByType[a.Type] != nil:
		case len(a.Refs) == 0:
			// Backwards, since the class that filters ask for is usually the last.
			for _, value := range slices.Backward(a.Values) {
				if m.endsScan(t, value) {
					return true
				}
			}
		case it.byIdentity:
			if it.subject != nil && slices.Contains(a.Refs, it.subject.ID) {
				return true
			}
		case m.anyMatches(t, m.References(a.Type, slices.Values(a.Refs))):
			return true
		}
	}
	return false
}

func (m *matcher) matchesDerived(t *filter.Test, it *item, e view.VisibleEntry) bool {
	for _, d := range it.derived {
		switch {
		case e.Bare && d.listing&onBare == 0:
		case d.typ == attr.MemberOf && it.byIdentity:
			return it.subject != nil && slices.ContainsFunc(e.Groups, func(g store.Membership) bool { return g.Group == it.subject.ID })
		default:
			m.scratch = d.values(m.Viewer, e.Entry, m.scratch[:0])
			return m.anyMatches(t, slices.Values(m.scratch))
		}
	}
	return false
}

// matchesMembers looks from the member's side where it can, which costs the same for a group of any size.
func (m *matcher) matchesMembers(t *filter.Test, it *item, group *store.Entry) bool {
	for _, list := range attr.MemberLists {
		edge := store.Membership{Group: group.ID, Via: list.Via}
		switch {
		case !applies(t, attr.Plain(list.AttributeType)):
		case it.byIdentity:
			if it.subject != nil && slices.Contains(it.subject.Groups, edge) {
				return true
			}
		case list.Via == store.ViaMemberUID && isEquality(t):
			if m.ListedAs(edge, t.Value) != nil {
				return true
			}
		case m.anyMatches(t, m.MemberValues(group, list.AttributeType)):
			return true
		}
	}
	return false
}

func (m *matcher) matchesName(t *filter.Test, e *store.Entry) bool {
	name, _ := m.Schema().ParseName(m.DN(e)) // a stored name parses
	m.spend(stepsPerEntry)
	for _, rdn := range name {
		for _, ava := range rdn.AVAs {
			if t.Applies(attr.Plain(ava.Type)) && t.Matches(ava.Value) {
				return true
			}
		}
	}
	return false
}

// inChain reports whether references lead from e to the subject, through entries that the viewer sees.
func (m *matcher) inChain(t *schema.AttributeType, it *item, e *store.Entry) bool {
	if it.subject == nil {
		return false
	}
	if attr.Via(t) != 0 {
		return m.groupsContaining(it)[e.ID]
	}
	next := view.GroupsOf
	if t != attr.MemberOf {
		next = func(e *store.Entry) iter.Seq[place.ID] {
			if found, _ := m.See(e); found.Bare {
				return slices.Values([]place.ID(nil))
			}
			return slices.Values(e.Attr(t).Refs)
		}
	}
	for reached := range view.Reach(e, next, m.follow) {
		if reached.ID == it.subject.ID {
			return true
		}
	}
	return false
}

func (m *matcher) groupsContaining(it *item) map[place.ID]bool {
	if it.containing == nil {
		it.containing = map[place.ID]bool{}
		for group := range view.Reach(it.subject, view.GroupsOf, m.follow) {
			m.chained++
			if m.chained > maxChained {
				m.stopped = proto.Refuse(proto.LimitExceeded, "the filter's in-chain items lead to more than %d groups in all", maxChained)
			}
			it.containing[group.ID] = true
		}
	}
	return it.containing
}

// follow is the viewer's, metered. Every chain ends once the effort has stopped.
func (m *matcher) follow(id place.ID) *store.Entry {
	if !m.spend(stepsPerLink) {
		return nil
	}
	return m.Follow(id)
}

// endsScan reports whether a value ends the look through an attribute: it matches, or the effort has stopped.
func (m *matcher) endsScan(t *filter.Test, value string) bool {
	return !m.spend(1+len(value)/bytesPerStep) || t.Matches(value)
}

func (m *matcher) anyMatches(t *filter.Test, values iter.Seq[string]) bool {
	for value := range values {
		if m.endsScan(t, value) {
			return true
		}
	}
	return false
}
