package view

import (
	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// primaryGroupOf returns the group that a synced account's primaryGroupID stands for, whatever the viewer sees, or nil.
func (r Raw) primaryGroupOf(e *store.Entry) *store.Entry {
	if e.Kind != place.Account || !attr.IsSet(e, attr.Synced) {
		return nil
	}
	domain, _, ok := ad.SplitSID(e.Value(attr.SID))
	if !ok {
		return nil
	}
	for group := range r.EntriesWith(place.Group, attr.SID, ad.WithRID(domain, uint32(attr.Number(e, attr.PrimaryGroup, attr.DomainUsersRID)))) {
		if r.Above(group).Domain() == r.Above(e).Domain() {
			return group
		}
	}
	return nil
}

// WithPrimaryGroup returns an entry, or a copy of it that is a member of its primary group too. No group lists such members.
func (r Raw) WithPrimaryGroup(e *store.Entry) *store.Entry {
	group := r.primaryGroupOf(e)
	if group == nil {
		return e
	}
	member := *e
	member.Groups = append([]store.Membership{{Group: group.ID, Via: store.ViaMember}}, e.Groups...)
	return &member
}

// ShownLock returns the Unix time at which an account was locked, here or by its upstream, or zero.
func (v *Viewer) ShownLock(e *store.Entry) int64 {
	if at, locked := ad.Time(attr.Number(e, attr.LockoutTime, 0)); locked && v.Lock(e).At == 0 {
		return at.Unix()
	}
	return v.Lock(e).At
}
