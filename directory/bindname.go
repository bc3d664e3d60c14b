package directory

import (
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// maxBindName is far above any real name, and keeps the work for a made-up one small.
const maxBindName = 4096

// bindName is what a name in a bind leads to, whatever the viewer sees.
type bindName struct {
	account *store.Entry     // nil if there is none
	domain  *store.Container // nil if the name has none that exists
	key     string           // the same for the spellings of one name

	qualified bool // it is a DN or names its domain
}

// resolveBindName reads a DN, a name of adbindname.go, DOMAIN\uid, uid@domain, a user principal name, or a bare uid of the default domain.
func (r rawView) resolveBindName(text string) bindName {
	if len(text) > maxBindName {
		return bindName{}
	}
	if name, err := r.Schema().ParseName(text); err == nil && len(name) > 1 {
		found := bindName{key: name.Key(), qualified: true}
		if e, complete := r.descend(name); e != nil {
			if complete && e.Kind == place.Account {
				found.account = e
			}
			found.domain = r.Container(r.Above(e).Down(e.ID).Domain())
		}
		return found
	}
	text = strings.TrimSpace(text)
	if e := r.byADName(text); e != nil && e.Kind == place.Account {
		return bindName{account: e, domain: r.Container(r.Above(e).Domain()), qualified: true}
	}
	if short, uid, ok := strings.Cut(text, `\`); ok {
		if domain := r.domainCalled(short); domain != nil {
			return r.uidIn(domain, uid)
		}
	}
	if uid, suffix, ok := cutAddress(text); ok {
		if domain := r.domainCalled(suffix); domain != nil {
			found := r.uidIn(domain, uid)
			// A principal name that was given wins, but nothing takes uid@domain from its account.
			if found.account == nil || !r.hasValue(attr.CN, domain.Attr(attr.DC).Values, suffix) {
				for account := range r.accountsWith(attr.UPN, text) {
					found.account = account
				}
			}
			return found
		}
	}
	if domain := r.domainCalled(r.env.rules().DefaultDomain); domain != nil {
		found := r.uidIn(domain, text)
		found.qualified = false
		return found
	}
	return bindName{key: r.normal(attr.UID, text)}
}

func (r rawView) uidIn(domain *store.Container, uid string) bindName {
	return bindName{
		account: r.accountIn(domain.ID, uid), domain: domain,
		key: documentKey(domain.ID) + "/" + r.normal(attr.UID, uid), qualified: true,
	}
}
