package directory

import (
	"iter"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// accountsWith yields the accounts with a value of an indexed attribute, whatever the viewer sees.
func (r rawView) accountsWith(t *schema.AttributeType, value string) iter.Seq[*store.Entry] {
	return r.entriesWith(place.Account, t, value)
}

func (r rawView) entriesWith(kind place.Kind, t *schema.AttributeType, value string) iter.Seq[*store.Entry] {
	return func(yield func(*store.Entry) bool) {
		term, ok := r.EqualTerm(t, value)
		if !ok {
			return
		}
		for at := range r.Lookup(term) {
			if e := r.At(at); e != nil && e.Kind == kind && r.hasValue(t, e.Attr(t).Values, value) && !yield(e) {
				return
			}
		}
	}
}

// accountIn returns the account with a uid in a domain, or nil.
func (r rawView) accountIn(domain place.ID, uid string) *store.Entry {
	for e := range r.accountsWith(attr.UID, uid) {
		if r.Above(e).Domain() == domain {
			return e
		}
	}
	return nil
}

func (r rawView) domains(yield func(*store.Container) bool) {
	for _, id := range r.Container(place.SuffixID).Children {
		if !yield(r.Container(id)) {
			return
		}
	}
}

// upnSuffixes returns what may follow the @ in a domain: its associatedDomain values, then its name.
func upnSuffixes(domain *store.Entry) []string {
	return slices.Concat(domain.Attr(attr.UPNSuffix).Values, domain.Attr(attr.DC).Values)
}

func domainNames(domain *store.Entry) []string {
	return append(upnSuffixes(domain), domain.Attr(attr.NetBIOS).Values...)
}

// domainCalled returns the domain with that name, UPN suffix or NetBIOS name, or nil.
func (r rawView) domainCalled(name string) *store.Container {
	for domain := range r.domains {
		if r.hasValue(attr.CN, domainNames(domain.Entry), name) {
			return domain
		}
	}
	return nil
}

// principalName returns the userPrincipalName: the one given, or else the uid at the domain's first suffix.
func (v *viewer) principalName(e *store.Entry) string {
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

// cutAddress splits a name at its last @.
func cutAddress(text string) (before, after string, found bool) {
	if i := strings.LastIndex(text, "@"); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, "", false
}

// checkNames holds the names of an entry unique. For a new entry, old is nil. A
// change to a container can affect all below it, so that must be stored by now.
func (w *writer) checkNames(old, e *store.Entry) error {
	changed := func(types ...*schema.AttributeType) bool {
		return old == nil || w.Above(old).Domain() != w.Above(e).Domain() ||
			slices.ContainsFunc(types, func(t *schema.AttributeType) bool { return !slices.Equal(old.Attr(t).Values, e.Attr(t).Values) })
	}
	switch {
	case e.Kind == place.Account && changed(attr.UID, attr.UPN):
		return w.checkAccountNames(e)
	case e.Kind == place.Authenticator && old == nil:
		return w.checkSerial(e)
	case e.Kind == place.Domain && changed(attr.DC, attr.UPNSuffix, attr.NetBIOS):
		if err := w.checkDomainNames(e); err != nil {
			return err
		}
		return w.checkAccountsBelow(e, func(account *store.Entry) bool { return account.Value(attr.UPN) != "" })
	case e.Kind == place.OU && old != nil && changed():
		return w.checkAccountsBelow(e, func(*store.Entry) bool { return true })
	}
	return nil
}

func (w *writer) checkAccountsBelow(container *store.Entry, affected func(*store.Entry) bool) error {
	for e := range w.Raw.Descendants(container.ID) {
		if e.Kind == place.Account && affected(e) {
			if err := w.checkAccountNames(e); err != nil {
				return proto.Refuse(ConstraintViolation, "for an account in the container: %v", err)
			}
		}
	}
	return nil
}

func (w *writer) checkDomainNames(e *store.Entry) error {
	for _, name := range domainNames(e) {
		if strings.ContainsAny(name, `@\`) {
			return proto.Refuse(ConstraintViolation, `%q cannot name a domain: @ and \ set a domain apart in a bind name`, name)
		}
	}
	for other := range w.Raw.domains {
		for _, name := range domainNames(e) {
			if other.ID != e.ID && w.hasValue(attr.CN, domainNames(other.Entry), name) {
				return proto.Refuse(ConstraintViolation, "%q is the name, a UPN suffix or the NetBIOS name of another domain", name)
			}
		}
	}
	return nil
}

// shadowed returns the other account that signs in, by its uid, with the
// userPrincipalName that e is being given, or nil. For a new entry, old is nil.
func (w *writer) shadowed(old, e *store.Entry) *store.Entry {
	upn := e.Value(attr.UPN)
	if upn == "" || old != nil && w.hasValue(attr.UPN, old.Attr(attr.UPN).Values, upn) {
		return nil
	}
	local, _, _ := cutAddress(upn)
	if other := w.Raw.accountIn(w.Above(e).Domain(), local); other != nil && other.ID != e.ID {
		return other
	}
	return nil
}

var errPrincipalTaken = proto.Refuse(ConstraintViolation, "the userPrincipalName is taken")

func (w *writer) checkAccountNames(e *store.Entry) error {
	domain := w.Raw.Container(w.Above(e).Domain())
	for _, uid := range e.Attr(attr.UID).Values {
		for other := range w.Raw.accountsWith(attr.UID, uid) {
			if other.ID != e.ID && w.Above(other).Domain() == domain.ID {
				return proto.Refuse(ConstraintViolation, "the uid is taken in this domain")
			}
		}
	}
	upn := w.principalName(e)
	for other := range w.Raw.accountsWith(attr.UPN, upn) {
		if other.ID != e.ID {
			return errPrincipalTaken
		}
	}
	if e.Value(attr.UPN) == "" {
		return nil
	}
	local, suffix, _ := cutAddress(upn)
	if local == "" || !w.hasValue(attr.CN, upnSuffixes(domain.Entry), suffix) {
		return proto.Refuse(ConstraintViolation, "a userPrincipalName must end in @ and one of its own domain's associatedDomain values")
	}
	if other := w.Raw.accountIn(domain.ID, local); other != nil && other.ID != e.ID && w.hasValue(attr.UPN, []string{w.principalName(other)}, upn) {
		return errPrincipalTaken
	}
	return nil
}
