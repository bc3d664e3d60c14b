package search

import (
	"iter"
	"slices"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Each domain has a group Domain Users, behind its accounts' primaryGroupID. It is not stored. A request
// finds it by a name or an identifier, and no listing has it, so a domain holds just what was put there.

const (
	domainUsersName = "Domain Users"

	// Its ID is that of its domain with this bit, and its UUID that of its domain with this end.
	domainUsersBit place.ID = 1 << 62
	domainUsersEnd          = "\x00\x00\x02\x01"
)

// primaryGroup is the viewer's membership of the Domain Users of its own domain.
type primaryGroup place.ID

func (g primaryGroup) Has(group place.ID) bool { return place.ID(g) == group }

func (primaryGroup) AnyBelow(place.ID) bool { return false }

// domainUsers returns the group, or nil if the viewer does not see it or a stored entry has its name or SID.
func domainUsers(v *view.Viewer, domain *store.Container) *store.Entry {
	e := &store.Entry{
		ID: domain.ID | domainUsersBit, Parent: domain.ID, Kind: place.Group, RDN: "cn=" + domainUsersName,
		UUID: domain.UUID, Created: domain.Created, Modified: domain.Created,
	}
	own := primaryGroup(v.Above(v.Self).Domain() | domainUsersBit)
	if v.Actor.Sees(v.Target(e), own) == policy.Unseen || v.Raw.ChildCalled(domain.ID, attr.CN, domainUsersName) != nil {
		return nil
	}
	for range v.Raw.WithLogonName(domain.ID, domainUsersName) {
		return nil
	}
	sid := domainUsersSID(domain)
	for stored := range v.Raw.EntriesWith(place.Group, attr.SID, sid) {
		if v.Above(stored).Domain() == domain.ID {
			return nil
		}
	}
	copy(e.UUID[len(e.UUID)-len(domainUsersEnd):], domainUsersEnd)
	e.Set(attr.Class, "top", "group")
	e.Set(attr.CN, domainUsersName)
	e.Set(attr.Builtin("description"), "All accounts of the domain")
	attr.SetUnless(e, attr.SID, sid)
	return e
}

func domainUsersSID(domain *store.Container) string {
	if sid := domain.Value(attr.SID); ad.ValidSID(sid) {
		return ad.WithRID(sid, attr.DomainUsersRID)
	}
	return ""
}

func isDomainUsers(id place.ID) bool { return id&domainUsersBit != 0 }

// findDomainUsers returns the first such group that is wanted, or nil. Domains may share a SID, so the viewer's own comes first.
func findDomainUsers(v *view.Viewer, wanted func(*store.Entry) bool) *store.Entry {
	for _, id := range slices.Concat([]place.ID{homeDomain(v)}, v.Subcontainers(v.Raw.Container(place.SuffixID))) {
		if group := domainUsers(v, v.Raw.Container(id)); group != nil && wanted(group) {
			return group
		}
	}
	return nil
}

// find is the viewer's Find, for a request that only reads.
func find(v *view.Viewer, name schema.Name) (view.VisibleEntry, error) {
	found, err := v.Find(name)
	if err == nil || len(name) != len(v.Env.Suffix)+2 || len(name[0].AVAs) != 1 {
		return found, err
	}
	domain, absent := v.Find(name[1:])
	if ava := name[0].AVAs[0]; absent == nil && ava.Type == attr.CN && strings.EqualFold(ava.Value, domainUsersName) {
		if group := domainUsers(v, v.Raw.Container(domain.ID)); group != nil {
			return view.VisibleEntry{Entry: group}, nil
		}
	}
	return found, err
}

// entryAt returns the entry at a location that a search has passed, or nil.
func entryAt(v *view.Viewer, at store.Location) *store.Entry {
	if !isDomainUsers(at.ID) {
		return v.Raw.At(at)
	}
	if domain := v.Raw.Container(at.Parent); domain != nil {
		return domainUsers(v, domain)
	}
	return nil
}

// asksForDomainUsers reports whether a filter, outside any negation, has one of the group's names or identifiers.
func asksForDomainUsers(t *filter.Test) bool {
	for i := range t.Children {
		if t.Op != filter.Not && asksForDomainUsers(&t.Children[i]) {
			return true
		}
	}
	switch typ := t.Attribute.Type; typ {
	case attr.SAM, attr.CN, attr.Name:
		return strings.EqualFold(t.Value, domainUsersName)
	case attr.DistinguishedName, attr.EntryDN:
		return strings.HasPrefix(strings.ToLower(t.Value), "cn=domain users,")
	case attr.SID:
		_, rid, _ := ad.SplitSID(t.Value)
		return rid == attr.DomainUsersRID
	case attr.GUID:
		return strings.HasSuffix(t.Value, domainUsersEnd)
	case attr.UUID:
		return strings.HasSuffix(t.Value, "00000201")
	case attr.GroupToken:
		return t.Value == attr.Decimal(attr.DomainUsersRID)
	}
	return false
}

// withDomainUsers puts the region's groups among its entries, each in its place in their order.
func (r *region) withDomainUsers(entries iter.Seq[*store.Entry]) iter.Seq[*store.Entry] {
	var groups []*store.Entry
	for domain := range r.Raw.Domains {
		if domain.ID != r.base.ID && (!r.deep || r.base.ID != place.SuffixID) {
			continue
		}
		if group := domainUsers(r.Viewer, domain); group != nil && positionOf(r.Viewer, group).compare(r.after) > 0 {
			groups = append(groups, group)
		}
	}
	return func(yield func(*store.Entry) bool) {
		for e := range entries {
			for ; len(groups) > 0 && positionOf(r.Viewer, groups[0]).compare(positionOf(r.Viewer, e)) < 0; groups = groups[1:] {
				if !yield(groups[0]) {
					return
				}
			}
			if !yield(e) {
				return
			}
		}
		slices.Values(groups)(yield)
	}
}
