package directory

import (
	"strings"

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
func (v *viewer) resolveBindName(text string) bindName {
	if len(text) > maxBindName {
		return bindName{}
	}
	if name, err := v.Schema().ParseName(text); err == nil && len(name) > 1 {
		found := bindName{key: name.Key(), qualified: true}
		if e, complete := v.descend(name); e != nil {
			if complete && e.Kind == place.Account {
				found.account = e
			}
			found.domain = v.Container(v.Above(e).Down(e.ID).Domain())
		}
		return found
	}
	text = strings.TrimSpace(text)
	if e := v.byADName(text); e != nil && e.Kind == place.Account {
		return bindName{account: e, domain: v.Container(v.Above(e).Domain()), qualified: true}
	}
	if short, uid, ok := strings.Cut(text, `\`); ok {
		if domain := v.domainCalled(short); domain != nil {
			return v.uidIn(domain, uid)
		}
	}
	if uid, suffix, ok := cutAddress(text); ok {
		if domain := v.domainCalled(suffix); domain != nil {
			found := v.uidIn(domain, uid)
			// A principal name that was given wins, but nothing takes uid@domain from its account.
			if found.account == nil || !v.hasValue(attrCN, domain.Attr(attrDC).Values, suffix) {
				for account := range v.accountsWith(attrUPN, text) {
					found.account = account
				}
			}
			return found
		}
	}
	if domain := v.domainCalled(v.dir.rules().DefaultDomain); domain != nil {
		found := v.uidIn(domain, text)
		found.qualified = false
		return found
	}
	return bindName{key: v.normal(attrUID, text)}
}

func (v *viewer) uidIn(domain *store.Container, uid string) bindName {
	return bindName{
		account: v.accountIn(domain.ID, uid), domain: domain,
		key: documentKey(domain.ID) + "/" + v.normal(attrUID, uid), qualified: true,
	}
}
