package directory

import (
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/filter"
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
	case t.Invalid || isSecret(typ):
		return nil, true
	case typ == nil || t.DNAttributes:
		return nil, false
	case m.item(t).byIdentity:
		return m.referenceSources(t, m.item(t))
	case (t.Op == filter.GreaterOrEqual || t.Op == filter.Equal) && changeMarks[typ] != nil:
		return m.listed(changeMarks[typ](m.normal(typ, t.Value), t.Op == filter.GreaterOrEqual))
	case isEquality(t):
		return m.equalSources(t)
	case t.Op != filter.Substrings || typ == attrMemberUID:
		return nil, false
	case typ == attrName:
		return nameSources(m.viewer, m.Raw.PrefixTerm, t.Value)
	case typ == attrSAM:
		return m.listed(m.Raw.PrefixTerm(attrUID, t.Value))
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
	case typ == attrSAM:
		return m.listed(m.Raw.EqualTerm(attrUID, t.Value))
	case typ == attrName:
		return nameSources(m.viewer, m.Raw.EqualTerm, t.Value)
	case typ == attrUPN:
		explicit, ok := m.Raw.EqualTerm(attrUPN, t.Value)
		// The normal form, since it may have an @ where the value has a look-alike.
		normal := m.normal(attrUPN, t.Value)
		implicit, _ := m.Raw.EqualTerm(attrUID, normal[:max(0, strings.LastIndexByte(normal, '@'))])
		return []source{m.Raw.Lookup(explicit), m.Raw.Lookup(implicit)}, ok
	case typ == attrUUID:
		id, err := uuid.Parse(t.Value)
		return m.listed(store.UUIDTerm(id), err == nil)
	case typ == attrGUID:
		id, _ := ad.UUID(t.Value)
		return m.listed(store.UUIDTerm(id), true)
	case typ == attrSAMType && t.Value == samTypeGroup, typ == attrCategory && t.Value == categoryDN(m.viewer, categories[place.Group]):
		return m.listed(m.Raw.EqualTerm(attrClass, "group"))
	case typ == attrMemberUID:
		sources, ok := m.listed(m.Raw.EqualTerm(typ, t.Value))
		for account := range m.Raw.accountsWith(attrUID, t.Value) {
			sources = append(sources, locate(m.viewer, groupsOf(account)))
		}
		return sources, ok
	case typ == attrSID || derivedByType[typ] == nil:
		return m.listed(m.Raw.EqualTerm(typ, t.Value))
	}
	return nil, false
}

func nameSources(v *viewer, term func(*schema.AttributeType, string) (store.Term, bool), value string) (sources []source, indexed bool) {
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
	builtin("modifyTimestamp"): timeTerm,
	attrWhenChanged:            timeTerm,
	attrUSNChanged: func(normal string, onwards bool) (store.Term, bool) {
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
	switch isOwnName := typ == attrDistinguishedName || typ == attrEntryDN; {
	case derivedByType[typ] != nil && typ != attrMemberOf && !isOwnName:
		return nil, false
	case it.subject == nil:
		return nil, true
	case isOwnName:
		found = func(yield func(store.Location) bool) { yield(it.subject.Location()) }
	case typ == attrMemberOf && chain:
		found = locations(reach(it.subject, m.Raw.membersOf, m.follow))
	case typ == attrMemberOf:
		found = locate(m.viewer, m.Raw.membersOf(it.subject))
	case viaOf(typ) != 0 && chain:
		found = locations(reach(it.subject, groupsOf, m.follow))
	case viaOf(typ) != 0:
		found = locate(m.viewer, groupsOf(it.subject))
	case chain:
		return nil, false
	default:
		return m.listed(m.Raw.ReferenceTerm(typ, it.subject.ID))
	}
	return []source{found}, true
}

func locate(v *viewer, ids iter.Seq[place.ID]) source {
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
