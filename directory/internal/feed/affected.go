package feed

import (
	"iter"
	"maps"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// delta finds the entries that the viewer may see differently than at a mark.
// A change counts only through entries that it saw or sees, so the others leave no trace.
type delta struct {
	*history
	content *search.Content

	affected map[place.ID]bool
	shifted  map[place.ID]bool // a reference to one of these reads differently
	relinked map[place.ID]bool // these are in other groups
	chains   map[place.ID]bool // whether a chain through the entry has changed, once that is known
}

func newDelta(v *view.Viewer, content *search.Content, after, last uint64) *delta {
	d := &delta{
		history: readHistory(v, after, last, content.Step), content: content,
		affected: map[place.ID]bool{}, shifted: map[place.ID]bool{}, relinked: map[place.ID]bool{}, chains: map[place.ID]bool{},
	}
	if len(d.changes) == 0 {
		return d
	}
	for id := range d.changes {
		if content.Step() && d.compare(id, d.changes[id].moved) {
			d.compareBelow(id)
		}
	}
	d.compareOwnGroups()
	d.compareMemberships()
	d.findReferrers()
	return d
}

// compare holds an entry against its past, and reports whether all below it may read differently too.
// A move counts even if it was taken back, since a round of several replies may have passed the entry by meanwhile.
func (d *delta) compare(id place.ID, moved bool) (spreads bool) {
	c, then := d.changes[id], d.saw(id)
	now, seen := d.See(d.Raw.Entry(id))
	if then == nil && !seen {
		return false
	}
	moved = moved || then == nil || !seen
	if moved || then.Bare != now.Bare || c != nil && c.stored && (!now.Bare || c.wrote(attr.Class)) {
		d.affected[id] = true
	}
	if c != nil {
		d.affect(slices.Values(c.managers), attr.DirectReports)
	}
	if c != nil && c.created { // whatever names it was written since
		return false
	}
	if moved || c.wrote(attr.UID) {
		d.shifted[id] = true
	}
	return moved || c.wrote(attr.UPNSuffix) || c.wrote(attr.NetBIOS)
}

// compareBelow sees to what a container has taken along, and to the names that follow from a domain's.
func (d *delta) compareBelow(container place.ID) {
	if d.Raw.Container(container) == nil {
		return
	}
	for e := range d.Raw.Descendants(container) {
		if !d.content.Step() {
			return
		}
		d.compare(e.ID, d.changes[container].moved)
		if d.changes[container].wrote(attr.UPNSuffix) || d.changes[container].wrote(attr.NetBIOS) {
			d.affect(slices.Values([]place.ID{e.ID}), attr.UPN, attr.DownLevelName)
		}
	}
}

// compareOwnGroups sees to the groups, and their paths, that the viewer sees only as a member.
func (d *delta) compareOwnGroups() {
	ids := maps.Clone(d.ownGroups)
	for group := range view.Reach(d.Self, view.GroupsOf, d.Raw.Entry) {
		for _, id := range d.Above(group).Down(group.ID) {
			ids[id] = true
		}
	}
	for id := range ids {
		d.compare(id, false)
	}
}

var memberLists = []*schema.AttributeType{attr.Member, attr.UniqueMember, attr.MemberUID}

func (d *delta) compareMemberships() {
	for member, groups := range d.joins {
		if !d.content.Step() {
			continue
		}
		for group := range groups {
			if d.knows(member, group) {
				d.relinked[member] = true
				d.affect(slices.Values([]place.ID{group}), memberLists...)
				d.affect(slices.Values([]place.ID{member}), attr.MemberOf)
			}
		}
	}
}

// knows reports whether the viewer sees both ends of a membership, or saw the membership at the mark.
// Any other must cause no event, or an old cookie would tell who has since joined an unseen group.
func (d *delta) knows(member, group place.ID) bool {
	return d.Follow(member) != nil && d.Follow(group) != nil || d.saw(member) != nil && d.saw(group) != nil && d.groupsThen(member)[group] > 0
}

// affect notes the entries of which the consumer uses one of those attributes.
func (d *delta) affect(ids iter.Seq[place.ID], types ...*schema.AttributeType) {
	for id := range ids {
		e := d.Follow(id)
		if e != nil && slices.ContainsFunc(types, func(t *schema.AttributeType) bool { return d.content.Uses(e, attr.Plain(t)) }) {
			d.affected[id] = true
		}
	}
}

// findReferrers looks through the whole region, since most references have no index.
func (d *delta) findReferrers() {
	for id := range d.shifted {
		if e := d.Raw.Entry(id); e != nil {
			for group := range view.GroupsOf(e) {
				if d.knows(id, group) {
					d.affect(slices.Values([]place.ID{group}), memberLists...)
				}
			}
			d.affect(slices.Values(e.Attr(attr.Manager).Refs), attr.DirectReports)
		}
	}
	byChains := d.content.FollowsChains() && len(d.affected)+len(d.relinked) > 0
	if len(d.shifted) == 0 && !byChains {
		return
	}
	for e := range d.content.Region {
		if found, seen := d.See(e); seen && !found.Bare && (d.refersToShifted(e) || byChains && d.hasChangedChain(e)) {
			d.affected[e.ID] = true
		}
	}
}

func (d *delta) refersToShifted(e *store.Entry) bool {
	shifted := func(m store.Membership) bool { return d.shifted[m.Group] && d.knows(e.ID, m.Group) }
	if slices.ContainsFunc(e.Groups, shifted) && d.content.Uses(e, attr.Plain(attr.MemberOf)) {
		return true
	}
	return slices.ContainsFunc(e.Attrs, func(a store.Attr) bool {
		return slices.ContainsFunc(a.Refs, func(id place.ID) bool { return d.shifted[id] }) && d.content.Uses(e, a.Description)
	})
}

func (d *delta) hasChangedChain(e *store.Entry) bool {
	// Chains of members lead down from a group, where the way is too wide to follow.
	if d.relinked[e.ID] || e.Kind == place.Group && len(d.relinked)+len(d.shifted) > 0 {
		return true
	}
	for id := range linksOf(e) {
		if _, known := d.chains[id]; !known {
			d.chains[id] = d.reachesChange(id)
		}
		if d.chains[id] {
			return true
		}
	}
	return false
}

// reachesChange reports whether an entry, or one that it leads to, has other links than it had.
func (d *delta) reachesChange(start place.ID) (changed bool) {
	load := func(id place.ID) *store.Entry {
		e, c := d.Follow(id), d.changes[id]
		rewritten := e != nil && c != nil && slices.ContainsFunc(c.written, func(w schema.Description) bool { return w.Type.HoldsDN() })
		changed = changed || d.shifted[id] || d.relinked[id] || rewritten
		return e
	}
	if e := load(start); e != nil {
		for range view.Reach(e, linksOf, load) {
			if changed || !d.content.Step() {
				break
			}
		}
	}
	return changed
}

// linksOf yields an entry's groups, and all that its attributes refer to.
func linksOf(e *store.Entry) iter.Seq[place.ID] {
	ids := slices.Collect(view.GroupsOf(e))
	for _, a := range e.Attrs {
		ids = append(ids, a.Refs...)
	}
	return slices.Values(ids)
}
