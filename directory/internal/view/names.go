package view

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// UPNSuffixes returns what may follow the @ in a domain: its associatedDomain values, then its name.
func UPNSuffixes(domain *store.Entry) []string {
	return slices.Concat(domain.Attr(attr.UPNSuffix).Values, domain.Attr(attr.DC).Values)
}

// DomainNames returns all that stands for a domain in a bind name.
func DomainNames(domain *store.Entry) []string {
	return append(UPNSuffixes(domain), domain.Attr(attr.NetBIOS).Values...)
}

// PrincipalName returns the userPrincipalName: the one given, or else the uid at the domain's first suffix.
func (v *Viewer) PrincipalName(e *store.Entry) string {
	uid := e.Value(attr.UID)
	if given := e.Value(attr.UPN); given != "" || uid == "" {
		return given
	}
	domain := v.Raw.Container(v.Above(e).Domain())
	if suffix := domain.Value(attr.UPNSuffix); suffix != "" {
		return uid + "@" + suffix
	}
	return uid + "@" + domain.Value(attr.DC)
}

// CutAddress splits a name at its last @.
func CutAddress(text string) (before, after string, found bool) {
	if i := strings.LastIndex(text, "@"); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, "", false
}

// MaxBindName is far above any real name, and keeps the work for a made-up one small.
const MaxBindName = 4096

// BindName is what a name in a bind leads to, whatever the viewer sees.
type BindName struct {
	Account *store.Entry     // nil if there is none
	Domain  *store.Container // nil if the name has none that exists
	Key     string           // the same for the spellings of one name

	Qualified bool // it is a DN or names its domain
}

// ResolveBindName reads a DN, a SID, a GUID, a canonical name, DOMAIN\uid, uid@domain, a user principal name, or a bare uid of the default domain.
func (r Raw) ResolveBindName(text string) BindName {
	if len(text) > MaxBindName {
		return BindName{}
	}
	if name, err := r.Schema().ParseName(text); err == nil && len(name) > 1 {
		found := BindName{Key: name.Key(), Qualified: true}
		if e, complete := r.Descend(name); e != nil {
			if complete && e.Kind == place.Account {
				found.Account = e
			}
			found.Domain = r.Container(r.Above(e).Down(e.ID).Domain())
		}
		return found
	}
	text = strings.TrimSpace(text)
	if e := r.byADName(text); e != nil && e.Kind == place.Account {
		return BindName{Account: e, Domain: r.Container(r.Above(e).Domain()), Qualified: true}
	}
	if short, uid, ok := strings.Cut(text, `\`); ok {
		if domain := r.DomainCalled(short); domain != nil {
			return r.uidIn(domain, uid)
		}
	}
	if uid, suffix, ok := CutAddress(text); ok {
		if domain := r.DomainCalled(suffix); domain != nil {
			found := r.uidIn(domain, uid)
			// A principal name that was given wins, but nothing takes uid@domain from its account.
			if found.Account == nil || !r.hasValue(attr.CN, domain.Attr(attr.DC).Values, suffix) {
				for account := range r.AccountsWith(attr.UPN, text) {
					found.Account, found.Domain = account, r.Container(r.Above(account).Domain())
				}
			}
			return found
		}
	}
	if domain := r.DomainCalled(r.env.Rules().DefaultDomain); domain != nil {
		found := r.uidIn(domain, text)
		found.Qualified = false
		return found
	}
	return BindName{Key: r.normal(attr.UID, text)}
}

func (r Raw) uidIn(domain *store.Container, uid string) BindName {
	return BindName{
		Account: r.AccountIn(domain.ID, uid), Domain: domain,
		Key: DocumentKey(domain.ID) + "/" + r.normal(attr.UID, uid), Qualified: true,
	}
}

// byADName returns the entry with a SID, a {GUID} or a canonical name, whatever the viewer sees, or nil.
func (r Raw) byADName(text string) *store.Entry {
	var term store.Term
	if sid, ok := ad.ParseSID(text); ok {
		term, _ = r.EqualTerm(attr.SID, sid)
	} else if !strings.HasPrefix(text, "{") {
		return r.byCanonicalName(text)
	} else if id, err := uuid.Parse(text); err == nil {
		term = store.UUIDTerm(id)
	} else {
		return nil
	}
	for at := range r.Lookup(term) {
		return r.At(at)
	}
	return nil
}

// byCanonicalName reads corp.example.com/Staff/Alice Archer, in which a name's own slash is \/.
func (r Raw) byCanonicalName(text string) *store.Entry {
	first, rest, ok := strings.Cut(text, "/")
	if !ok {
		return nil
	}
	domain := r.DomainCalled(first)
	if domain == nil {
		return nil
	}
	parts := strings.Split(strings.ReplaceAll(rest, `\/`, "\x00"), "/")
	for i := range parts {
		parts[i] = strings.ReplaceAll(parts[i], "\x00", "/")
	}
	return r.accountAt(domain.Entry, parts)
}

// accountAt follows the parts of a canonical name. It tries each entry that a part can stand for, so that no group or empty OU hides an account.
func (r Raw) accountAt(e *store.Entry, parts []string) *store.Entry {
	if len(parts) == 0 && e.Kind == place.Account {
		return e
	}
	if len(parts) == 0 || !e.Kind.IsContainer() {
		return nil
	}
	for _, naming := range CanonicalNaming {
		if child := r.ChildCalled(e.ID, naming, parts[0]); child != nil {
			if account := r.accountAt(child, parts[1:]); account != nil {
				return account
			}
		}
	}
	return nil
}

// CanonicalNaming has the attributes that a part of a canonical name can be a value of, in the order in which they are tried.
var CanonicalNaming = []*schema.AttributeType{attr.Builtin("ou"), attr.CN, attr.UID}

// ChildCalled returns the entry in a container whose RDN is that one value, or nil.
func (r Raw) ChildCalled(parent place.ID, naming *schema.AttributeType, value string) *store.Entry {
	name, err := r.Schema().ParseName(naming.Name + "=" + dn.Escape(value))
	if err != nil || len(name) != 1 {
		return nil
	}
	return r.Child(parent, name[0].Key)
}

// FindEntry returns the entry with a DN, or the account with another bind name.
func (v *Viewer) FindEntry(text string) (*store.Entry, error) {
	if text == "" {
		return nil, proto.Refuse(proto.BadRequest, "no entry is named")
	}
	if name, err := v.Schema().ParseName(text); err == nil {
		found, err := v.Find(name)
		return found.Entry, err
	}
	return v.FindAccount(text)
}

// FindAccount returns the account with a bind name, or the viewer's own for "".
func (v *Viewer) FindAccount(text string) (*store.Entry, error) {
	if text == "" {
		return v.Self, nil
	}
	if name, err := v.Schema().ParseName(text); err == nil && len(name) > 1 {
		found, err := v.Find(name)
		if err == nil && found.Kind != place.Account {
			return nil, proto.Refuse(proto.Unwilling, "only an account has a password")
		}
		return found.Entry, err
	}
	if found, ok := v.See(v.Raw.ResolveBindName(text).Account); ok {
		return found.Entry, nil
	}
	_, err := v.Find(nil)
	return nil, err
}
