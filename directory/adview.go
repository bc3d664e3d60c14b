package directory

import (
	"cmp"
	"strconv"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// The values by which Active Directory tools tell accounts from groups.
const (
	samTypeAccount      = "805306368"
	samTypeGroup        = "268435456"
	globalSecurityGroup = "-2147483646"
)

// The last part of a SID.
const (
	domainUsersRID = 513
	firstRID       = 1000 // those below are well known
)

var categories = map[place.Kind]string{
	place.Suffix: "Domain-DNS", place.Domain: "Domain-DNS", place.OU: "Organizational-Unit",
	place.Account: "Person", place.Group: "Group",
}

// adAttributes show the one stored entry as Active Directory tools expect it.
func adAttributes() []*derived {
	return []*derived{
		{attrSAM, withStar, one(logonName)},
		{attrUPN, withStar, ofAccount((*viewer).principalName)},
		{attrDistinguishedName, withStar | onBare, one((*viewer).dnOrEmpty)},
		{attrGUID, withStar | onBare, one(func(_ *viewer, e *store.Entry) string { return ad.GUID(e.UUID) })},
		{attrControl, withStar, ofAccount(func(_ *viewer, e *store.Entry) string { return decimal(accountControl(e)) })},
		{attrSID, withPlus | onBare, one(func(_ *viewer, e *store.Entry) string { return e.Value(attrSID) })},
		{attrName, withPlus | onBare, one(func(v *viewer, e *store.Entry) string {
			if naming := v.naming(e); len(naming) > 0 {
				return naming[0].Value
			}
			return ""
		})},
		{attrCategory, withPlus | onBare, one(func(v *viewer, e *store.Entry) string { return categoryDN(v, categories[e.Kind]) })},
		{attrSAMType, withPlus, one(func(_ *viewer, e *store.Entry) string {
			return map[place.Kind]string{place.Account: samTypeAccount, place.Group: samTypeGroup}[e.Kind]
		})},
		{attrGroupType, withPlus, one(func(_ *viewer, e *store.Entry) string {
			if e.Kind != place.Group {
				return ""
			}
			return cmp.Or(e.Value(attrGroupType), globalSecurityGroup)
		})},
		{attrPrimaryGroup, withPlus, ofAccount(func(*viewer, *store.Entry) string { return decimal(domainUsersRID) })},
		{attrExpires, withPlus, ofAccount(func(_ *viewer, e *store.Entry) string { return decimal(number(e, attrExpires, ad.Never)) })},
		{attrPasswordSet, withPlus, ofAccount(passwordLastSet)},
		{attrLockoutTime, withPlus, ofAccount(func(v *viewer, e *store.Entry) string { return decimal(ad.FileTime(v.lock(e).At)) })},
		{attrWhenCreated, withPlus, one(func(_ *viewer, e *store.Entry) string { return adTimestamp(e.Created.At) })},
		{attrWhenChanged, withPlus, one(func(_ *viewer, e *store.Entry) string { return adTimestamp(e.Modified.At) })},
		{attrUSNCreated, withPlus, one(func(_ *viewer, e *store.Entry) string { return decimal(int64(e.Created.Sequence)) })},
		{attrUSNChanged, withPlus, one(func(_ *viewer, e *store.Entry) string { return decimal(int64(e.Modified.Sequence)) })},
		{attrTokenGroups, 0, tokenGroups},
	}
}

func decimal(n int64) string { return strconv.FormatInt(n, 10) }

func adTimestamp(unix int64) string { return time.Unix(unix, 0).UTC().Format("20060102150405") + ".0Z" }

func logonName(_ *viewer, e *store.Entry) string {
	switch e.Kind {
	case place.Account:
		return e.Value(attrUID)
	case place.Group:
		return e.GroupLogonName()
	default:
		return ""
	}
}

// accountControl joins ambitDisabled with the other flags, which are stored as given.
func accountControl(e *store.Entry) int64 {
	flags := number(e, attrControl, ad.NormalAccount)
	if isSet(e, attrDisabled) {
		flags |= ad.AccountDisabled
	}
	return flags
}

// passwordLastSet is zero only for an account that must change its password: tools refuse those.
func passwordLastSet(_ *viewer, e *store.Entry) string {
	if e.Secrets.MustChange {
		return "0"
	}
	return decimal(ad.FileTime(cmp.Or(e.Secrets.ChangedAt, e.Created.At)))
}

func categoryDN(v *viewer, category string) string {
	if category == "" {
		return ""
	}
	return "CN=" + category + ",CN=Schema,CN=Configuration," + v.Raw.Container(place.SuffixID).DN
}

func tokenGroups(v *viewer, e *store.Entry, out []string) []string {
	for group := range reach(e, groupsOf, v.follow) {
		out = append(out, group.Attr(attrSID).Values...)
	}
	return out
}

// newSID gives an entry its objectSid. All domains share the suffix's, so a SID survives a move.
func (w *writer) newSID(e *store.Entry) string {
	if e.Kind != place.Domain && e.Kind != place.Account && e.Kind != place.Group {
		return ""
	}
	domain := w.Raw.Container(place.SuffixID).Value(attrSID)
	if e.Kind == place.Domain {
		return domain
	}
	return ad.WithRID(domain, uint32(firstRID+e.ID))
}
