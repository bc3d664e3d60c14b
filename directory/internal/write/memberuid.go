package write

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// A memberUid that names no account is kept as text, for a host's own users. But a
// host cannot tell text from a reference, so whoever takes the name joins the group.

// checkMemberUID refuses a uid that would put an account into a group by name, unless the writer may change that group's members.
func (w *Tx) checkMemberUID(old, account *store.Entry) error {
	if old == nil && !w.mayFindText() && !w.isUIDInUse(account) {
		return nil
	}
	var groups []*store.Entry
	for _, uid := range w.gainedUIDs(old, account) {
		// Some hosts find an account by its name in any letter case.
		for _, spelling := range slices.Compact([]string{uid, strings.ToLower(uid)}) {
			groups = append(groups, w.Raw.GroupsShowing(account, spelling)...)
		}
	}
	if uid := account.Value(attr.UID); old != nil && old.Value(attr.UID) != uid {
		groups = append(groups, w.groupsAbroad(account, uid)...)
	}
	for _, group := range groups {
		if !w.mayAdopt(w.WriteTarget(group)).Allowed() {
			return proto.Refuse(proto.ConstraintViolation, "the uid is taken in this domain: a group lists it as a member")
		}
	}
	return nil
}

// groupsAbroad returns an account's POSIX groups in other domains where an account has that uid, which they would then list.
func (w *Tx) groupsAbroad(account *store.Entry, uid string) (groups []*store.Entry) {
	for _, m := range account.Groups {
		if m.Via != store.ViaMemberUID {
			continue
		}
		group := w.Raw.Entry(m.Group)
		if group != nil && w.Above(group).Domain() != w.Above(account).Domain() && w.Raw.AccountIn(w.Above(group).Domain(), uid) != nil {
			groups = append(groups, group)
		}
	}
	return groups
}

// mayFindText reports whether any memberUid may hold text. A sync adds none, so it asks once and not for each of its accounts.
func (w *Tx) mayFindText() bool {
	if !w.isSync() {
		return true
	}
	if w.hasText == nil {
		w.hasText = new(false)
		all, _ := w.Raw.PrefixTerm(attr.MemberUID, "")
		for range w.Raw.Lookup(all) {
			*w.hasText = true
			break
		}
	}
	return *w.hasText
}

// isUIDInUse reports whether an account of any domain has a uid of a new one.
func (w *Tx) isUIDInUse(account *store.Entry) bool {
	for _, uid := range account.Attr(attr.UID).Values {
		for range w.Raw.AccountsWith(attr.UID, uid) {
			return true
		}
	}
	return false
}

// CreateAndClaim is Create and then ClaimNames. Whether there is anything to claim is quicker to find out beforehand.
func (w *Tx) CreateAndClaim(e *store.Entry) {
	claims := e.Kind == place.Account && (w.mayFindText() || w.isLogonNameTaken(e))
	w.Create(e)
	if claims {
		w.ClaimNames(nil, e)
	}
}

func (w *Tx) mayAdopt(group policy.Target) policy.Decision {
	if w.system != nil {
		return w.system.MayAdopt(group)
	}
	return w.Actor.MayWrite(group, policy.Members)
}

// adoptMemberUID has a stored account join the groups of its domain that listed a uid before it had that.
func (w *Tx) adoptMemberUID(old, account *store.Entry) {
	for _, uid := range w.gainedUIDs(old, account) {
		for _, group := range slices.Collect(w.Raw.GroupsListing(w.Above(account).Domain(), uid)) {
			w.adopt(group, uid, account)
		}
	}
}

// adopt makes a reference of a group's text. A reference shows the first uid, so
// text that names another stays. It is a new member all the same, and is judged and recorded as one.
func (w *Tx) adopt(group *store.Entry, uid string, account *store.Entry) {
	w.because(policy.Requested, "an account now has a name that it lists", func() {
		if account.Value(attr.UID) == uid {
			w.replaceText(group, uid, account)
			return
		}
		ef := w.touch(group.ID)
		ef.links = append(ef.links, link{via: store.ViaMemberUID, member: account.ID, gained: true})
	})
}

// adoptListed links a group that has changed domain to the accounts that its text names: those that it leaves stay members, and those here join.
func (w *Tx) adoptListed(group *store.Entry, from place.ID) {
	listed := func(domain place.ID, uid string) *store.Entry {
		if account := w.Raw.AccountIn(domain, uid); account != nil && slices.Contains(account.Attr(attr.UID).Values, uid) {
			return account
		}
		return nil
	}
	for _, uid := range group.Attr(attr.MemberUID).Values {
		left, joining := listed(from, uid), listed(w.Above(group).Domain(), uid)
		if left != nil {
			w.because(policy.FollowsReference, "it keeps a member in the domain that it has left", func() { w.replaceText(w.Raw.Entry(group.ID), uid, left) })
		}
		if joining != nil {
			w.adopt(w.Raw.Entry(group.ID), uid, joining)
		}
	}
}

// releaseMemberUID treats text that named an account as the reference that a host took it for: it follows
// a rename, and goes when the account does. Or it would wait for the next of that name. For a delete, e is nil.
func (w *Tx) releaseMemberUID(old, e *store.Entry) {
	domain, why := w.Above(old).Domain(), "its member has another name"
	if e == nil || w.Above(e).Domain() != domain {
		e, why = nil, "its member has left the domain"
	}
	for _, uid := range old.Attr(attr.UID).Values {
		if e == nil || !slices.Contains(e.Attr(attr.UID).Values, uid) {
			for _, group := range slices.Collect(w.Raw.GroupsListing(domain, uid)) {
				w.because(policy.FollowsReference, why, func() { w.replaceText(group, uid, e) })
			}
		}
	}
}

// replaceText takes a name out of a group's text, and links an account in its place, unless that is nil.
func (w *Tx) replaceText(group *store.Entry, uid string, account *store.Entry) {
	group.Set(attr.MemberUID, w.Without(attr.MemberUID, group.Attr(attr.MemberUID).Values, uid)...)
	w.Put(group)
	if account != nil {
		w.Link(store.Membership{Group: group.ID, Via: store.ViaMemberUID}, account.ID)
	}
}
