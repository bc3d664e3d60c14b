package search

import (
	"cmp"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// The values by which Active Directory tools tell accounts from groups.
const (
	samTypeAccount      = "805306368"
	samTypeGroup        = "268435456"
	globalSecurityGroup = "-2147483646"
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
		{attr.Control, withStar, ofAccount(func(_ *view.Viewer, e *store.Entry) string { return attr.Decimal(attr.AccountControl(e)) })},
		{attr.SID, withPlus | onBare, one(func(_ *view.Viewer, e *store.Entry) string { return e.Value(attr.SID) })},
		{attr.Name, withPlus | onBare, one(func(v *view.Viewer, e *store.Entry) string {
			if naming := v.Naming(e); len(naming) > 0 {
				return naming[0].Value
			}
			return ""
		})},
		{attr.Category, withPlus | onBare, one(func(v *view.Viewer, e *store.Entry) string { return categoryDN(v, categories[e.Kind]) })},
		{attr.SAMType, withPlus, one(func(_ *view.Viewer, e *store.Entry) string {
			return map[place.Kind]string{place.Account: samTypeAccount, place.Group: samTypeGroup}[e.Kind]
		})},
		{attr.GroupType, withPlus, one(func(_ *view.Viewer, e *store.Entry) string {
			if e.Kind != place.Group {
				return ""
			}
			return cmp.Or(e.Value(attr.GroupType), globalSecurityGroup)
		})},
		{attr.PrimaryGroup, withPlus, ofAccount(primaryGroupID)},
		{attr.Expires, withPlus, ofAccount(func(_ *view.Viewer, e *store.Entry) string {
			return attr.Decimal(attr.Number(e, attr.Expires, ad.Never))
		})},
		{attr.PasswordSet, withPlus, ofAccount(passwordLastSet)},
		{attr.LockoutTime, withPlus, ofAccount(func(v *view.Viewer, e *store.Entry) string { return attr.Decimal(ad.FileTime(v.ShownLock(e))) })},
		{attr.WhenCreated, withPlus, one(func(_ *view.Viewer, e *store.Entry) string { return attr.ADTimestamp(e.Created.At) })},
		{attr.WhenChanged, withPlus, one(func(_ *view.Viewer, e *store.Entry) string { return attr.ADTimestamp(e.Modified.At) })},
		{attr.USNCreated, withPlus, one(func(_ *view.Viewer, e *store.Entry) string { return attr.Decimal(int64(e.Created.Sequence)) })},
		{attr.USNChanged, withPlus, one(func(_ *view.Viewer, e *store.Entry) string { return attr.Decimal(int64(e.Modified.Sequence)) })},
		{attr.TokenGroups, 0, tokenGroups},
	}
}

// passwordLastSet is zero only for an account that must change its password: tools refuse those.
func passwordLastSet(_ *view.Viewer, e *store.Entry) string {
	if e.Secrets.MustChange {
		return "0"
	}
	return attr.Decimal(ad.FileTime(cmp.Or(e.Secrets.ChangedAt, e.Created.At)))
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
	return out
}

func primaryGroupID(_ *view.Viewer, e *store.Entry) string {
	return attr.Decimal(attr.Number(e, attr.PrimaryGroup, attr.DomainUsersRID))
}
