package write

import (
	"cmp"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// CheckNames holds the names of an entry unique, and changes nothing. For a new entry, old is nil.
// A change to a container can affect all below it, so that must be stored by now.
func (w *Tx) CheckNames(old, e *store.Entry) error {
	switch {
	case e.Kind == place.Authenticator && old == nil:
		return w.checkSerial(e)
	case e.Kind == place.Domain && w.renames(old, e, attr.DC, attr.UPNSuffix, attr.NetBIOS):
		if err := cmp.Or(w.CheckDomainNames(e), w.checkBareNames(old, e)); err != nil {
			return err
		}
		return w.checkBelow(e, func(below *store.Entry) error {
			if below.Kind != place.Account || below.Value(attr.UPN) == "" {
				return nil
			}
			if w.renames(old, e, attr.DC) && !w.KeepsOldNames && w.PrincipalNameLostTo(below) != nil {
				return errPrincipalTaken
			}
			return w.checkAccountNames(below)
		})
	case e.Kind == place.OU && old != nil && w.renames(old, e):
		return w.checkBelow(e, func(below *store.Entry) error {
			return cmp.Or(w.checkEntryNames(nil, below), w.checkArrivingGID(below))
		})
	case old != nil && w.renames(old, e):
		return cmp.Or(w.checkEntryNames(old, e), w.checkArrivingGID(e))
	}
	return w.checkEntryNames(old, e)
}

// renames reports whether an entry is new, or new to its domain, or has other values of some attributes.
func (w *Tx) renames(old, e *store.Entry, types ...*schema.AttributeType) bool {
	return old == nil || w.Above(old).Domain() != w.Above(e).Domain() ||
		slices.ContainsFunc(types, func(t *schema.AttributeType) bool { return !slices.Equal(old.Attr(t).Values, e.Attr(t).Values) })
}

// checkEntryNames checks the names that an account or a group did not have before.
func (w *Tx) checkEntryNames(old, e *store.Entry) error {
	if e.Kind == place.Group {
		return w.checkLogonName(old, e)
	}
	if e.Kind != place.Account {
		return nil
	}
	if w.system == nil && w.Shadowed(old, e) != nil {
		return errPrincipalTaken
	}
	if w.system == nil && w.takesCanonicalName(old, e) {
		return proto.Refuse(proto.ConstraintViolation, "another account in this container signs in with the same canonical name")
	}
	if !w.renames(old, e, attr.UID, attr.UPN) {
		return nil
	}
	return cmp.Or(w.checkAccountNames(e), w.checkUIDAtDomain(old, e), w.checkLogonName(old, e), w.checkMemberUID(old, e))
}

func (w *Tx) checkBelow(container *store.Entry, check func(*store.Entry) error) error {
	for e := range w.Raw.Descendants(container.ID) {
		if err := check(e); err != nil {
			what := map[place.Kind]string{place.Account: "an account", place.Group: "a group"}[e.Kind]
			return proto.Refuse(proto.ConstraintViolation, "for %s in the container: %v", what, err)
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
			if other.ID != e.ID && w.HasValue(attr.CN, view.DomainNames(other.Entry), name) && !w.mayShare(e, other.Entry, name) {
				return proto.Refuse(proto.ConstraintViolation, "%q is the name, a UPN suffix or the NetBIOS name of another domain", name)
			}
		}
	}
	return nil
}

// mayShare lets two domains have the same UPN suffix if both have upstreams, or if they had it before.
func (w *Tx) mayShare(e, other *store.Entry, name string) bool {
	ef := w.effects.byID[e.ID]
	had := w.KeepsOldNames || ef != nil && ef.before != nil && w.Raw.IsOnlySuffixOf(ef.before, name)
	backed := w.upstream.Backs(w.Viewer, e.ID) && w.upstream.Backs(w.Viewer, other.ID)
	return w.Raw.IsOnlySuffixOf(e, name) && w.Raw.IsOnlySuffixOf(other, name) && (had || backed)
}

// Shadowed returns the other account that signs in, by its uid, with the
// userPrincipalName that e is being given, or nil. For a new entry, old is nil.
func (w *Tx) Shadowed(old, e *store.Entry) *store.Entry {
	upn := e.Value(attr.UPN)
	if upn == "" || old != nil && w.HasValue(attr.UPN, old.Attr(attr.UPN).Values, upn) {
		return nil
	}
	local, suffix, _ := view.CutAddress(upn)
	domain := w.Raw.Container(w.Above(e).Domain())
	if w.Raw.IsOnlySuffixOf(domain.Entry, suffix) {
		domain = w.Raw.DomainCalled(suffix) // of those that share it, the one whose uids it serves
	}
	if other := w.Raw.AccountIn(domain.ID, local); other != nil && other.ID != e.ID {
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
	for sharing := range w.Raw.DomainsCalled(suffix) {
		if other := w.Raw.AccountIn(sharing.ID, local); other != nil && other.ID != e.ID && w.HasValue(attr.UPN, []string{w.PrincipalName(other)}, upn) {
			return errPrincipalTaken
		}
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

// checkArrivingGID refuses an entry that comes from another domain with the gidNumber of a protected group here.
func (w *Tx) checkArrivingGID(e *store.Entry) error {
	if w.system != nil || e.Value(attr.GIDNumber) == "" {
		return nil
	}
	for _, id := range w.gainedPosixIDs(nil, e) {
		if !w.Actor.MayBringPosixID(id).Allowed() {
			return proto.Refuse(proto.ConstraintViolation, "the gidNumber is taken in this domain, by a protected group")
		}
	}
	return nil
}

// gainedUIDs returns the values of uid that an account did not have in its domain before.
func (w *Tx) gainedUIDs(old, e *store.Entry) []string {
	uids := e.Attr(attr.UID).Values
	if w.renames(old, e) {
		return uids
	}
	return slices.DeleteFunc(slices.Clone(uids), func(uid string) bool { return slices.Contains(old.Attr(attr.UID).Values, uid) })
}

// checkUIDAtDomain refuses a uid whose uid@domain is the userPrincipalName that another account signs in with.
func (w *Tx) checkUIDAtDomain(old, e *store.Entry) error {
	if w.KeepsOldNames {
		return nil
	}
	domain := w.Raw.Container(w.Above(e).Domain())
	for _, uid := range w.gainedUIDs(old, e) {
		for _, dc := range domain.Attr(attr.DC).Values {
			for other := range w.Raw.AccountsWith(attr.UPN, uid+"@"+dc) {
				if other.ID != e.ID {
					return proto.Refuse(proto.ConstraintViolation, "the uid is taken in this domain: another account signs in with it")
				}
			}
		}
	}
	return nil
}

// takesCanonicalName reports whether an account's new RDN comes before that of another, with the same value, in a bind by canonical name.
func (w *Tx) takesCanonicalName(old, e *store.Entry) bool {
	if old != nil && old.Parent == e.Parent && old.RDN == e.RDN {
		return false
	}
	naming := w.Naming(e)
	if len(naming) != 1 || !slices.Contains(view.CanonicalNaming, naming[0].Type) {
		return false
	}
	later := view.CanonicalNaming[slices.Index(view.CanonicalNaming, naming[0].Type)+1:]
	return slices.ContainsFunc(later, func(t *schema.AttributeType) bool {
		other := w.Raw.ChildCalled(e.Parent, t, naming[0].Value)
		return other != nil && other.Kind == place.Account && other.ID != e.ID
	})
}

// checkBareNames refuses a new name of a domain that would make the bare uid of an account,
// such as ann@example.com in the default domain, lead somewhere else.
func (w *Tx) checkBareNames(old, e *store.Entry) error {
	names := view.DomainNames(e)
	if old != nil {
		names = slices.DeleteFunc(names, func(name string) bool { return w.HasValue(attr.CN, view.DomainNames(old), name) })
	}
	home := w.Raw.DomainCalled(w.Env.Rules().DefaultDomain)
	if w.system != nil || home == nil || len(names) == 0 {
		return nil
	}
	for account := range w.Raw.Descendants(home.ID) {
		for _, uid := range account.Attr(attr.UID).Values {
			_, suffix, _ := view.CutAddress(uid)
			short, _, isShort := strings.Cut(uid, `\`)
			caught := w.HasValue(attr.CN, names, suffix) || isShort && w.HasValue(attr.CN, names, short)
			if caught && account.Kind == place.Account && idOf(w.Raw.ResolveBindName(uid).Account) != account.ID {
				return proto.Refuse(proto.ConstraintViolation, "the name is taken: an account of the default domain signs in with a uid that holds it")
			}
		}
	}
	return nil
}

// ClaimNames makes the changes that follow from an entry's new names, once CheckNames has passed them and the entry is stored.
func (w *Tx) ClaimNames(old, e *store.Entry) {
	switch {
	case e.Kind == place.Account && w.renames(old, e, attr.UID):
		if old != nil {
			w.releaseMemberUID(old, e)
		}
		w.takeLogonName(old, e)
		w.adoptMemberUID(old, e)
	case e.Kind == place.Group && old != nil && w.renames(old, e):
		w.adoptListed(e, w.Above(old).Domain())
	case e.Kind == place.OU && old != nil && w.renames(old, e):
		w.claimBelow(old, e)
	}
}

// claimBelow serves the entries that an OU has taken to another domain.
func (w *Tx) claimBelow(old, container *store.Entry) {
	var ids []place.ID
	for e := range w.Raw.Descendants(container.ID) {
		if e.Kind == place.Account || e.Kind == place.Group {
			ids = append(ids, e.ID)
		}
	}
	for _, id := range ids {
		e := w.Raw.Entry(id)
		if e.Kind == place.Account {
			was := e.Clone()
			was.Parent = old.Parent // as far as its domain goes
			w.ClaimNames(was, e)
			continue
		}
		if hasNameByCN(e) && w.isLogonNameTaken(e) {
			w.because(policy.Requested, whyNameless, func() { w.makeNameless(e) })
		}
		w.adoptListed(e, w.Above(old).Domain())
	}
}
