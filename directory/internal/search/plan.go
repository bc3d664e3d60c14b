package search

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// source yields the locations of all entries that can match a filter, and maybe others.
type source = iter.Seq[store.Location]

// probe is how far the indexes got with a filter.
type probe uint8

const (
	unindexed probe = iota
	tooMany
	complete
)

// candidates appends to found what the indexes list for a filter, unless that makes more than limit.
func (m *matcher) candidates(t *filter.Test, found []store.Location, limit int) ([]store.Location, probe) {
	switch t.Op {
	case filter.And:
		best := unindexed
		for i := range t.Children {
			more, result := m.candidates(&t.Children[i], found, limit)
			if result == complete {
				return more, complete
			}
			best = max(best, result)
		}
		return found, best
	case filter.Or:
		for i := range t.Children {
			var result probe
			found, result = m.candidates(&t.Children[i], found, limit)
			if result != complete {
				return found, result
			}
		}
		return found, complete
	case filter.Not:
		return found, unindexed
	}
	if !m.spend(stepsPerLink) {
		return found, unindexed
	}
	sources, indexed := m.sources(t)
	if !indexed {
		return found, unindexed
	}
	for _, locations := range sources {
		for at := range locations {
			if len(found) >= limit || !m.spend(1) {
				return found, tooMany
			}
			found = append(found, at)
		}
	}
	return found, complete
}

func (m *matcher) sources(t *filter.Test) (sources []source, indexed bool) {
	typ := t.Attribute.Type
	switch {
	case t.Invalid || t.Absent || attr.IsSecret(typ):
		return nil, true
	case typ == nil || t.DNAttributes:
		return nil, false
	case m.item(t).byIdentity:
		return m.referenceSources(t, m.item(t))
	case (t.Op == filter.GreaterOrEqual || t.Op == filter.Equal) && changeMarks[typ] != nil:
		return m.listed(changeMarks[typ](m.Normal(typ, t.Value), t.Op == filter.GreaterOrEqual))
	case isEquality(t):
		return m.equalSources(t)
	case t.Op != filter.Substrings || typ == attr.MemberUID:
		return nil, false
	case typ == attr.Name:
		return nameSources(m.Viewer, m.Raw.PrefixTerm, t.Value)
	case typ == attr.SAM:
		return m.listed(m.Raw.PrefixTerm(attr.UID, t.Value))
	case derivedByType[typ] == nil:
		return m.listed(m.Raw.PrefixTerm(typ, t.Value))
	}
	return nil, false
}

func (m *matcher) listed(term store.Term, indexed bool) ([]source, bool) {
	return []source{m.Raw.Lookup(term)}, indexed
}

func (m *matcher) equalSources(t *filter.Test) ([]source, bool) {
	switch typ := t.Attribute.Type; {
	case typ == attr.SAM:
		return m.listed(m.Raw.EqualTerm(attr.UID, t.Value))
	case typ == attr.Name:
		return nameSources(m.Viewer, m.Raw.EqualTerm, t.Value)
	case typ == attr.UPN:
		explicit, ok := m.Raw.EqualTerm(attr.UPN, t.Value)
		// The normal form, since it may have an @ where the value has a look-alike.
		normal := m.Normal(attr.UPN, t.Value)
		implicit, _ := m.Raw.EqualTerm(attr.UID, normal[:max(0, strings.LastIndexByte(normal, '@'))])
		return []source{m.Raw.Lookup(explicit), m.Raw.Lookup(implicit)}, ok
	case typ == attr.UUID:
		id, err := uuid.Parse(t.Value)
		return m.listed(store.UUIDTerm(id), err == nil)
	case typ == attr.GUID:
		id, _ := ad.UUID(t.Value)
		return m.listed(store.UUIDTerm(id), true)
	case m.item(t).implied == classDomain:
		return []source{locate(m.Viewer, slices.Values(m.Raw.Container(place.SuffixID).Children))}, true
	case typ == attr.GroupToken, typ == attr.SAMType && isGroupSAMType(t.Value), typ == attr.Category && t.Value == categoryDN(m.Viewer, categories[place.Group]):
		return m.listed(m.Raw.EqualTerm(attr.Class, "group"))
	case typ == attr.MemberUID:
		sources, ok := m.listed(m.Raw.EqualTerm(typ, t.Value))
		for account := range m.Raw.AccountsWith(attr.UID, t.Value) {
			sources = append(sources, locate(m.Viewer, view.GroupsOf(account)))
		}
		return sources, ok
	case typ == attr.SID || derivedByType[typ] == nil:
		return m.listed(m.Raw.EqualTerm(typ, t.Value))
	}
	return nil, false
}

func isGroupSAMType(value string) bool {
	n, _ := strconv.Atoi(value)
	return n >= samTypeGroup && n < samTypeUser
}

func nameSources(v *view.Viewer, term func(*schema.AttributeType, string) (store.Term, bool), value string) (sources []source, indexed bool) {
	for _, t := range store.NameAttributes {
		listed, ok := term(t, value)
		if !ok {
			return nil, false
		}
		sources = append(sources, v.Raw.Lookup(listed))
	}
	return sources, true
}

// changeMarks are the attributes by which clients ask what has changed.
var changeMarks = map[*schema.AttributeType]func(normal string, onwards bool) (store.Term, bool){
	attr.Builtin("modifyTimestamp"): timeTerm,
	attr.WhenChanged:                timeTerm,
	attr.USNChanged: func(normal string, onwards bool) (store.Term, bool) {
		sequence, err := strconv.ParseUint(normal, 10, 64)
		return store.SequenceTerm(sequence, onwards), err == nil
	},
}

func timeTerm(normal string, onwards bool) (store.Term, bool) {
	const seconds = "20060102150405"
	at, err := time.Parse(seconds, normal[:min(len(normal), len(seconds))])
	return store.TimeTerm(at.Unix(), onwards), err == nil
}

func (m *matcher) referenceSources(t *filter.Test, it *item) ([]source, bool) {
	typ, chain := t.Attribute.Type, t.Rule == ruleInChain
	var found source
	switch isOwnName := typ == attr.DistinguishedName || typ == attr.EntryDN; {
	case derivedByType[typ] != nil && typ != attr.MemberOf && !isOwnName:
		return nil, false
	case it.subject == nil:
		return nil, true
	case isOwnName:
		found = func(yield func(store.Location) bool) { yield(it.subject.Location()) }
	case typ == attr.MemberOf && chain:
		found = locations(view.Reach(it.subject, m.Raw.MembersOf, m.follow))
	case typ == attr.MemberOf:
		found = locate(m.Viewer, m.Raw.MembersOf(it.subject))
	case attr.Via(typ) != 0 && chain:
		found = locations(view.Reach(it.subject, view.GroupsOf, m.follow))
	case attr.Via(typ) != 0:
		found = locate(m.Viewer, view.GroupsOf(it.subject))
	case chain:
		return nil, false
	default:
		return m.listed(m.Raw.ReferenceTerm(typ, it.subject.ID))
	}
	return []source{found}, true
}

func locate(v *view.Viewer, ids iter.Seq[place.ID]) source {
	return func(yield func(store.Location) bool) {
		for id := range ids {
			if at, ok := v.Raw.Locate(id); ok && !yield(at) {
				return
			}
		}
	}
}

func locations(entries iter.Seq[*store.Entry]) source {
	return func(yield func(store.Location) bool) {
		for e := range entries {
			if !yield(e.Location()) {
				return
			}
		}
	}
}
