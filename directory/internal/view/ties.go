package view

import (
	"iter"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// ActorOf resolves the rights of an account, under the settings that are in force.
func (v *Viewer) ActorOf(account *store.Entry) *policy.Actor {
	p, rules := v.Env.Policy, v.Env.Rules()
	p.MinPosixID, p.MakerChecker = int64(rules.MinPosixID), len(rules.MakerChecker.Operations) > 0
	actor := p.Actor(v.Target(account))
	actor.ServiceUser = attr.IsSet(account, attr.ServiceUser)
	return actor
}

// WriteTarget is Target with the ties that a decision on a write needs. Those ignore what the viewer sees.
func (v *Viewer) WriteTarget(e *store.Entry) policy.Target {
	t := v.Target(e)
	t.Ties = v.TiesOf(e)
	return t
}

// TiesOf returns what else a write to an entry touches, whatever the viewer sees.
func (v *Viewer) TiesOf(e *store.Entry) *policy.Ties {
	ties := &policy.Ties{Locked: e.Lock.Manual, MustChange: e.Secrets.MustChange}
	if holder := v.Raw.HolderOf(e); holder != nil {
		ties.Holder = new(v.WriteTarget(holder))
	}
	for _, group := range v.Raw.ProtectedGroupsOf(e) {
		ties.ProtectedBy = append(ties.ProtectedBy, v.Target(group))
	}
	return ties
}

// Below yields all that lies below an entry for the policy, whatever the viewer sees. It is nil for an entry that is no container.
func (v *Viewer) Below(container *store.Entry) iter.Seq[policy.Target] {
	if !container.Kind.IsContainer() {
		return nil
	}
	return func(yield func(policy.Target) bool) {
		for e := range v.Raw.Descendants(container.ID) {
			t := v.Target(e)
			// An authenticator stays with a holder that shares its fate.
			if holder := v.Raw.HolderOf(e); e.Kind == place.Group || holder != nil && !v.Above(holder).Has(container.ID) {
				t.Ties = v.TiesOf(e)
			}
			if !yield(t) {
				return
			}
		}
	}
}

// ProtectedGroups yields every protected group.
func (r Raw) ProtectedGroups() iter.Seq[*store.Entry] {
	return r.EntriesWith(place.Group, attr.Protected, attr.True)
}

func (r Raw) hasProtectedGroups() bool {
	term, _ := r.EqualTerm(attr.Protected, attr.True)
	for range r.Lookup(term) {
		return true
	}
	return false
}

// ProtectedGroupsOf returns the protected groups that an account or a group is, or is in through any nesting.
// It goes by what a host does: a name in a memberUid counts, and so does a gidNumber.
func (r Raw) ProtectedGroupsOf(e *store.Entry) (protected []*store.Entry) {
	if e.Kind != place.Account && e.Kind != place.Group || !attr.IsSet(e, attr.Protected) && !r.hasProtectedGroups() { // e may be the last, and just deleted
		return nil
	}
	starts := []*store.Entry{r.WithPrimaryGroup(e)}
	if e.Kind == place.Account {
		for _, uid := range e.Attr(attr.UID).Values {
			starts = append(starts, r.GroupsShowing(e, uid)...)
		}
	}
	type domainGID struct {
		domain place.ID
		number string
	}
	gidOf := func(e *store.Entry) domainGID { return domainGID{r.Above(e).Domain(), e.Value(attr.GIDNumber)} }
	met, gids := map[place.ID]bool{}, map[domainGID]bool{}
	for _, start := range starts {
		for _, in := range slices.AppendSeq([]*store.Entry{start}, Reach(start, GroupsOf, r.Entry)) {
			if !met[in.ID] && attr.IsSet(in, attr.Protected) {
				protected = append(protected, in)
			}
			met[in.ID] = true
			if gid := gidOf(in); gid.number != "" {
				gids[gid] = true
			}
		}
	}
	if len(gids) == 0 {
		return protected
	}
	for group := range r.ProtectedGroups() {
		if !met[group.ID] && gids[gidOf(group)] {
			protected = append(protected, group)
		}
	}
	return protected
}

// GroupsShowing returns the groups of an account's domain whose memberUid has a name that is no
// reference to that account: it is text, or the uid of a member that has moved to another domain.
func (r Raw) GroupsShowing(account *store.Entry, uid string) []*store.Entry {
	domain := r.Above(account).Domain()
	groups := slices.Collect(r.GroupsListing(domain, uid))
	for other := range r.AccountsWith(attr.UID, uid) {
		if other.ID == account.ID || r.Above(other).Domain() == domain || other.Value(attr.UID) != uid {
			continue
		}
		for _, m := range other.Groups {
			if group := r.Entry(m.Group); m.Via == store.ViaMemberUID && group != nil && r.Above(group).Domain() == domain {
				groups = append(groups, group)
			}
		}
	}
	return groups
}
