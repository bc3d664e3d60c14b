package search

import (
	"encoding/hex"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// wellKnown gives, by the GUID that <WKGUID=...> takes, the cn of a container that every domain has in Active Directory.
var wellKnown = map[string]string{
	"a9d1ca15768811d1aded00c04fd8d5cd": "Users",
	"aa312825768811d1aded00c04fd8d5cd": "Computers",
}

// PlainDN turns Active Directory's <GUID=...>, <SID=...> and <WKGUID=...> into the DN of the entry. Where
// the viewer sees none, it returns a name that no entry can have. Any other text stays as it is.
func PlainDN(v *view.Viewer, text string) string {
	if !strings.HasPrefix(text, "<") {
		return text
	}
	// In an extended DN, <GUID=...>;<SID=...>;cn=..., the first part decides.
	inner, rest, closed := strings.Cut(text[1:], ">")
	kind, value, _ := strings.Cut(inner, "=")
	e, valid := identified(v, strings.ToUpper(kind), value)
	switch {
	case !closed || !valid || rest != "" && rest[0] != ';':
		return text
	case e == nil:
		return "cn=" + dn.Escape("<"+inner+">")
	}
	return v.DN(e)
}

// identified takes a GUID or a SID in its text form, or as the hex digits of its bytes.
func identified(v *view.Viewer, kind, value string) (e *store.Entry, valid bool) {
	raw, err := hex.DecodeString(value)
	switch isHex := err == nil; {
	case kind == "GUID" && isHex:
		id, ok := ad.UUID(string(raw))
		return withUUID(v, id), ok
	case kind == "GUID":
		id, err := uuid.Parse(value)
		return withUUID(v, id), err == nil
	case kind == "SID" && isHex:
		return withSID(v, string(raw)), ad.ValidSID(string(raw))
	case kind == "SID":
		sid, ok := ad.ParseSID(value)
		return withSID(v, sid), ok
	case kind == "WKGUID":
		guid, base, ok := strings.Cut(value, ",")
		return wellKnownContainer(v, wellKnown[strings.ToLower(guid)], v.LookupVisible(base)), ok
	}
	return nil, false
}

func withUUID(v *view.Viewer, id uuid.UUID) *store.Entry {
	if found, ok := v.See(v.Raw.WithUUID(id)); ok {
		return found.Entry
	}
	return findDomainUsers(v, func(group *store.Entry) bool { return group.UUID == id })
}

func withSID(v *view.Viewer, sid string) *store.Entry {
	term, _ := v.Raw.EqualTerm(attr.SID, sid)
	for at := range v.Raw.Lookup(term) {
		if found, ok := v.See(v.Raw.At(at)); ok {
			return found.Entry
		}
	}
	return findDomainUsers(v, func(group *store.Entry) bool { return group.Value(attr.SID) == sid })
}

// wellKnownContainer returns a domain's container of that name, or else the domain, which holds accounts itself.
func wellKnownContainer(v *view.Viewer, name string, domain *store.Entry) *store.Entry {
	if domain != nil && domain.Kind == place.Suffix {
		domain = v.Follow(homeDomain(v))
	}
	if name == "" || domain == nil || domain.Kind != place.Domain {
		return nil
	}
	if found, ok := v.See(v.Raw.ChildCalled(domain.ID, attr.CN, name)); ok && found.Kind.IsContainer() {
		return found.Entry
	}
	return domain
}

// homeDomain is what a tool means that takes the suffix for its one domain:
// the viewer's own, or for an account of master the default domain.
func homeDomain(v *view.Viewer) place.ID {
	own := v.Above(v.Self).Domain()
	if preferred := v.Raw.DomainCalled(v.Env.Rules().DefaultDomain); own == place.MasterID && preferred != nil && v.Follow(preferred.ID) != nil {
		return preferred.ID
	}
	return own
}
