package search

import (
	"cmp"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// The values by which Active Directory tools tell accounts from groups.
const (
	samTypeUser       = 0x30000000 // a computer has one more
	samTypeGroup      = 0x10000000 // a distribution group has one more
	samTypeLocalGroup = 0x20000000 // likewise

	// Bits of groupType.
	globalGroup   = 0x2
	localGroup    = 0x4
	securityGroup = -0x80000000
)

var categories = map[place.Kind]string{
	place.Suffix: "Domain-DNS", place.Domain: "Domain-DNS", place.OU: "Organizational-Unit",
	place.Account: "Person", place.Group: "Group",
}

// adAttributes show the one stored entry as Active Directory tools expect it.
func adAttributes() []*derived {
	return []*derived{
		{attr.SAM, withStar, one(func(_ *view.Viewer, e *store.Entry) string { return attr.LogonName(e) })},
		{attr.UPN, withStar, ofAccount((*view.Viewer).PrincipalName)},
		{attr.DistinguishedName, withStar | onBare, one((*view.Viewer).DNOrEmpty)},
		{attr.GUID, withStar | onBare, one(func(_ *view.Viewer, e *store.Entry) string { return ad.GUID(e.UUID) })},
		{attr.Control, withStar, ofUser(func(_ *view.Viewer, e *store.Entry) string { return attr.Decimal(attr.AccountControl(e)) })},
		{attr.SID, asInAD | onBare, one(func(v *view.Viewer, e *store.Entry) string {
			if storedADClass(v, e) == classContact {
				return ""
			}
			return e.Value(attr.SID)
		})},
		{attr.Name, asInAD | onBare, one(func(v *view.Viewer, e *store.Entry) string {
			if naming := v.Naming(e); len(naming) > 0 {
				return naming[0].Value
			}
			return ""
		})},
		{attr.Category, withStar | withPlus | onBare, one(func(v *view.Viewer, e *store.Entry) string { return categoryDN(v, categoryOf(v, e)) })},
		{attr.SAMType, asInAD, one(samType)},
		{attr.GroupType, asInAD, one(func(_ *view.Viewer, e *store.Entry) string {
			if e.Kind != place.Group {
				return ""
			}
			return cmp.Or(e.Value(attr.GroupType), attr.Decimal(securityGroup|globalGroup))
		})},
		{attr.PrimaryGroup, asInAD, ofUser(primaryGroupID)},
		{attr.Expires, asInAD, ofUser(func(_ *view.Viewer, e *store.Entry) string {
			return attr.Decimal(attr.Number(e, attr.Expires, ad.Never))
		})},
		{attr.PasswordSet, asInAD, ofUser(passwordLastSet)},
		{attr.LockoutTime, asInAD, ofUser(func(v *view.Viewer, e *store.Entry) string { return attr.Decimal(ad.FileTime(v.ShownLock(e))) })},
		{attr.WhenCreated, asInAD, one(func(_ *view.Viewer, e *store.Entry) string { return attr.ADTimestamp(e.Created.At) })},
		{attr.WhenChanged, asInAD, one(func(_ *view.Viewer, e *store.Entry) string { return attr.ADTimestamp(e.Modified.At) })},
		{attr.USNCreated, asInAD, one(func(_ *view.Viewer, e *store.Entry) string { return attr.Decimal(int64(e.Created.Sequence)) })},
		{attr.USNChanged, asInAD, one(func(_ *view.Viewer, e *store.Entry) string { return attr.Decimal(int64(e.Modified.Sequence)) })},
		{attr.TokenGroups, 0, tokenGroups},
		{attr.CanonicalName, onBare, one(canonicalName)},
		{attr.GroupToken, 0, one(func(_ *view.Viewer, e *store.Entry) string {
			if _, rid, ok := ad.SplitSID(e.Value(attr.SID)); ok && e.Kind == place.Group {
				return attr.Decimal(int64(rid))
			}
			return ""
		})},
	}
}

// passwordLastSet is zero only for an account that must change its password: tools refuse those.
func passwordLastSet(_ *view.Viewer, e *store.Entry) string {
	if e.Secrets.MustChange {
		return "0"
	}
	return attr.Decimal(ad.FileTime(passwordChangedAt(e)))
}

func samType(v *view.Viewer, e *store.Entry) string {
	switch class := storedADClass(v, e); {
	case class == classComputer:
		return attr.Decimal(samTypeUser + 1)
	case e.Kind == place.Account && class != classContact:
		return attr.Decimal(samTypeUser)
	case e.Kind != place.Group:
		return ""
	}
	bits, number := attr.Number(e, attr.GroupType, securityGroup), int64(samTypeGroup)
	if bits&localGroup != 0 {
		number = samTypeLocalGroup
	}
	if bits&securityGroup == 0 {
		number++
	}
	return attr.Decimal(number)
}

// canonicalName is the form of a name that a bind takes too: emea/sales/omar.
func canonicalName(v *view.Viewer, e *store.Entry) string {
	switch e.Kind {
	case place.Suffix:
		return ""
	case place.Domain:
		return e.Value(attr.DC) + "/"
	}
	above := strings.TrimSuffix(canonicalName(v, v.Raw.Parent(e)), "/")
	return above + "/" + strings.ReplaceAll(v.Naming(e)[0].Value, "/", `\/`)
}

func categoryOf(v *view.Viewer, e *store.Entry) string {
	switch storedADClass(v, e) {
	case classComputer:
		return "Computer"
	case classContainer:
		return "Container"
	}
	return categories[e.Kind]
}

func categoryDN(v *view.Viewer, category string) string {
	if category == "" {
		return ""
	}
	return "CN=" + category + ",CN=Schema,CN=Configuration," + v.Raw.Container(place.SuffixID).DN
}

func tokenGroups(v *view.Viewer, e *store.Entry, out []string) []string {
	for group := range view.Reach(v.Raw.WithPrimaryGroup(e), view.GroupsOf, v.Follow) {
		out = append(out, group.Attr(attr.SID).Values...)
	}
	if impliedADClass(v, e) == classUser && !attr.IsSet(e, attr.Synced) {
		if group := domainUsers(v, v.Raw.Container(v.Above(e).Domain())); group != nil {
			out = append(out, group.Attr(attr.SID).Values...)
		}
	}
	return out
}

func primaryGroupID(_ *view.Viewer, e *store.Entry) string {
	return attr.Decimal(attr.Number(e, attr.PrimaryGroup, attr.DomainUsersRID))
}
