package write

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// CheckNames holds the names of an entry unique. For a new entry, old is nil. A
// change to a container can affect all below it, so that must be stored by now.
func (w *Tx) CheckNames(old, e *store.Entry) error {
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
		if err := w.CheckDomainNames(e); err != nil {
			return err
		}
		return w.checkAccountsBelow(e, func(account *store.Entry) bool { return account.Value(attr.UPN) != "" })
	case e.Kind == place.OU && old != nil && changed():
		return w.checkAccountsBelow(e, func(*store.Entry) bool { return true })
	}
	return nil
}

func (w *Tx) checkAccountsBelow(container *store.Entry, affected func(*store.Entry) bool) error {
	for e := range w.Raw.Descendants(container.ID) {
		if e.Kind == place.Account && affected(e) {
			if err := w.checkAccountNames(e); err != nil {
				return proto.Refuse(proto.ConstraintViolation, "for an account in the container: %v", err)
			}
		}
	}
	return nil
}

// CheckDomainNames checks that a domain's names are valid and its own.
func (w *Tx) CheckDomainNames(e *store.Entry) error {
	for _, name := range view.DomainNames(e) {
		if strings.ContainsAny(name, `@\`) {
			return proto.Refuse(proto.ConstraintViolation, `%q cannot name a domain: @ and \ set a domain apart in a bind name`, name)
		}
	}
	for other := range w.Raw.Domains {
		for _, name := range view.DomainNames(e) {
			if other.ID != e.ID && w.HasValue(attr.CN, view.DomainNames(other.Entry), name) {
				return proto.Refuse(proto.ConstraintViolation, "%q is the name, a UPN suffix or the NetBIOS name of another domain", name)
			}
		}
	}
	return nil
}

// Shadowed returns the other account that signs in, by its uid, with the
// userPrincipalName that e is being given, or nil. For a new entry, old is nil.
func (w *Tx) Shadowed(old, e *store.Entry) *store.Entry {
	upn := e.Value(attr.UPN)
	if upn == "" || old != nil && w.HasValue(attr.UPN, old.Attr(attr.UPN).Values, upn) {
		return nil
	}
	local, _, _ := view.CutAddress(upn)
	if other := w.Raw.AccountIn(w.Above(e).Domain(), local); other != nil && other.ID != e.ID {
		return other
	}
	return nil
}

var errPrincipalTaken = proto.Refuse(proto.ConstraintViolation, "the userPrincipalName is taken")

func (w *Tx) checkAccountNames(e *store.Entry) error {
	domain := w.Raw.Container(w.Above(e).Domain())
	for _, uid := range e.Attr(attr.UID).Values {
		for other := range w.Raw.AccountsWith(attr.UID, uid) {
			if other.ID != e.ID && w.Above(other).Domain() == domain.ID {
				return proto.Refuse(proto.ConstraintViolation, "the uid is taken in this domain")
			}
		}
	}
	upn := w.PrincipalName(e)
	for other := range w.Raw.AccountsWith(attr.UPN, upn) {
		if other.ID != e.ID {
			return errPrincipalTaken
		}
	}
	if e.Value(attr.UPN) == "" {
		return nil
	}
	local, suffix, _ := view.CutAddress(upn)
	if local == "" || !w.HasValue(attr.CN, view.UPNSuffixes(domain.Entry), suffix) {
		return proto.Refuse(proto.ConstraintViolation, "a userPrincipalName must end in @ and one of its own domain's associatedDomain values")
	}
	if other := w.Raw.AccountIn(domain.ID, local); other != nil && other.ID != e.ID && w.HasValue(attr.UPN, []string{w.PrincipalName(other)}, upn) {
		return errPrincipalTaken
	}
	return nil
}

func (w *Tx) checkSerial(e *store.Entry) error {
	for other := range w.Raw.EntriesWith(place.Authenticator, attr.Serial, e.Value(attr.Serial)) {
		if other.ID != e.ID {
			return proto.Refuse(proto.ConstraintViolation, SerialTaken)
		}
	}
	return nil
}
