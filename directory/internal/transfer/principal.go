package transfer

import (
	"errors"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// logonName returns the name that an account of the files signs in with, or "".
func (d *draft) logonName() string {
	for _, name := range []string{d.value(attr.SAM), d.value(attr.UID)} {
		if name != "" {
			return name
		}
	}
	if naming := d.name[0].AVAs[0]; naming.Type == attr.UID {
		return naming.Value
	}
	return ""
}

// preferSAM serves an account of Active Directory, where uid is just another attribute.
func (l *loader) preferSAM(d *draft) {
	sam, uid := d.value(attr.SAM), d.value(attr.UID)
	if sam != "" && uid != "" && !l.HasValue(attr.UID, []string{uid}, sam) {
		d.attributes = putAttribute(d.attributes, attr.UID.Name, sam)
		l.noteAt("uid replaced by the sAMAccountName, which is the logon name", d.fileRecord, d.lineOf(attr.UID.Name), uid)
	}
}

// nameRival adds, to the refusal of a new account, the entry that has its logon name, if the caller sees that.
func (l *loader) nameRival(d *draft, parent *store.Entry, err error) error {
	why, refused := errors.AsType[*proto.Error](err)
	if !refused || why.Fault != proto.ConstraintViolation && why.Fault != proto.EntryExists {
		return err
	}
	for rival := range l.Raw.WithLogonName(l.ContainerPath(parent).Domain(), d.logonName()) {
		if _, seen := l.See(rival); seen && (why.Fault != proto.EntryExists || l.isNew(rival)) {
			named := *why
			named.Message += "; the logon name is also that of " + l.DN(rival)
			if l.isNew(rival) {
				named.Message += ", which the files hold too"
			}
			return &named
		}
	}
	return err
}

// adoptPrincipalSuffix lets an account keep the userPrincipalName that it signs in with. near is any entry of its domain.
func (l *loader) adoptPrincipalSuffix(d *draft, near *store.Entry) error {
	_, suffix, _ := view.CutAddress(d.value(attr.UPN))
	old := l.Raw.Container(l.ContainerPath(near).Domain())
	if suffix == "" || old == nil || l.HasValue(attr.CN, view.UPNSuffixes(old.Entry), suffix) {
		return nil
	}
	why := ""
	switch owner := l.Raw.DomainCalled(suffix); {
	case !l.offline && !l.Actor.MayWrite(l.Target(old.Entry), policy.General).Allowed():
		why = "its suffix is not one of the domain's, which you may not change"
	case owner != nil && owner.ID != old.ID:
		why = "its suffix belongs to another domain"
	case l.Schema().Validate(attr.UPNSuffix, suffix) != nil:
		why = "its suffix is not ASCII, as that of a domain must be"
	}
	if why != "" {
		l.noteAt("userPrincipalName left out: "+why, d.fileRecord, d.lineOf(attr.UPN.Name), d.value(attr.UPN))
		d.attributes = putAttribute(d.attributes, attr.UPN.Name)
		return nil
	}
	suffixes := old.Attr(attr.UPNSuffix).Values
	if len(suffixes) == 0 && !l.isNew(old.Entry) {
		suffixes = view.UPNSuffixes(old.Entry) // the first is that of the accounts that were there before
	}
	suffixes = append(slices.Clip(suffixes), suffix)
	l.note("associatedDomain added to the domain, for a userPrincipalName", d.fileRecord, suffix)
	if !l.offline {
		return l.modify(d.fileRecord, proto.ModifyRequest{DN: old.DN, Changes: []proto.Change{replacement(attr.UPNSuffix.Name, suffixes...)}})
	}
	domain := old.Clone()
	domain.Set(attr.UPNSuffix, suffixes...)
	return l.Update(old.Entry, domain)
}
