package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// resolveInto returns the DN that Into stands for, and a warning if it may not be the one that was meant.
func (im *importer) resolveInto(v *view.Viewer) (into, warning string, err error) {
	suffix := im.svc.Suffix.String()
	if strings.Contains(im.Into, "=") {
		// As in other commands, the suffix may be left off.
		if name, err := v.Schema().ParseName(im.Into + "," + suffix); err == nil {
			if _, err := v.Find(name[len(name)-len(im.svc.Suffix)-1:]); err == nil {
				return name.String(), "", nil
			}
		}
		return im.Into, "", nil
	}
	ou, domainName, isOU := view.CutAddress(im.Into)
	if !isOU {
		into = "dc=" + dn.Escape(im.Into) + "," + suffix
		if others := unitsCalled(v, v.Raw.Container(place.SuffixID), im.Into); len(others) > 0 && v.LookupVisible(into) == nil {
			warning = "to import into " + others[0] + ", give NAME@DOMAIN or that DN"
		}
		return into, warning, nil
	}
	var found []string
	if domain := v.LookupVisible("dc=" + dn.Escape(domainName) + "," + suffix); domain != nil {
		found = unitsCalled(v, v.Raw.Container(domain.ID), ou)
	}
	switch len(found) {
	case 0:
		return "", "", proto.Refuse(proto.InvalidDN, "cannot import into %q: there is no such OU that you can see; to make one, give its whole DN", im.Into)
	case 1:
		return found[0], "", nil
	}
	return "", "", proto.Refuse(proto.InvalidDN, "cannot import into %q: it names %d OUs; give a DN:\n  %s", im.Into, len(found), strings.Join(found, "\n  "))
}

// unitsCalled lists the OUs of a name below a container that the viewer sees.
func unitsCalled(v *view.Viewer, above *store.Container, name string) (dns []string) {
	for _, id := range v.Subcontainers(above) {
		c := v.Raw.Container(id)
		if c.Kind == place.OU && v.HasValue(attr.CN, []string{v.Naming(c.Entry)[0].Value}, name) {
			dns = append(dns, c.DN)
		}
		dns = append(dns, unitsCalled(v, c, name)...)
	}
	return dns
}

// makeBase creates what is missing of the container that the import goes into, unless the files bring it.
func (l *loader) makeBase() error {
	_, brought := l.survey.parents[l.from.Key()]
	for i := len(l.into) - len(l.Env.Suffix) - 1; i > 0 || i == 0 && !brought; i-- {
		if _, err := l.Find(l.into[i:]); err == nil {
			continue
		}
		it := madeUp("the base", 0, l.into[i:].String())
		if err := l.makeContainer(it, l.into[i:]); err != nil {
			return it.blame(err)
		}
		l.note("created, as the place that the import goes into", it, "")
	}
	return nil
}

func (l *loader) makeContainer(it fileRecord, name schema.Name) error {
	d := &draft{fileRecord: it, name: name, classes: []string{"top", "organizationalUnit"}, foreign: true}
	switch naming := name[0].AVAs[0]; {
	case len(name) == len(l.Env.Suffix)+1 && naming.Type == attr.DC:
		d.classes[1] = "domain"
	case naming.Type == attr.CN:
		d.classes[1] = "container"
	default:
		d.attributes = putAttribute(nil, "ou", naming.Value)
	}
	l.widen(d)
	return l.add(it, d.request())
}

// isContainerName reports whether an RDN is one that only containers have.
func isContainerName(rdn schema.RDN) bool {
	return slices.Contains([]string{"dc", "ou", "o", "c", "l", "st"}, rdn.AVAs[0].Type.Name)
}

// parentOf returns the container of a name in a record. It makes the OUs that are missing, as in an export of users alone.
func (l *loader) parentOf(it fileRecord, name schema.Name) (*store.Entry, error) {
	above := name[1:]
	if parent, err := l.Find(above); err == nil && parent.Kind.IsContainer() {
		return parent.Entry, nil
	} else if err == nil {
		return nil, proto.Refuse(proto.NamingViolation, "its parent, %s, is an account or a group, and only domains and OUs have children", printable(above.String()))
	}
	if len(above) > 0 && !isContainerName(above[0]) && l.leftOut[above.Key()] {
		return nil, errParentLeftOut
	}
	isUnit := len(above) > len(l.Env.Suffix)+1 && (isContainerName(above[0]) || above[0].AVAs[0].Type == attr.CN)
	if l.survey.inOrder(it) || !isUnit && (l.into == nil || above.Key() != l.into.Key()) {
		return nil, proto.Refuse(proto.NoSuchEntry, "its parent, %s, is neither in the files nor in the directory", printable(above.String()))
	}
	if _, err := l.parentOf(it, above); err != nil {
		return nil, err
	}
	made := madeUp(it.file, it.Line, above.String())
	if err := l.makeContainer(made, above); err != nil {
		if why := refusalIn(err); why != nil {
			about := *why
			about.Message = "its parent, " + printable(made.DN) + ", is missing and cannot be made: " + why.Message
			return nil, &about
		}
		return nil, err
	}
	l.note("missing parent created", made, "")
	parent, err := l.Find(above)
	return parent.Entry, err
}

var errParentLeftOut = proto.Refuse(proto.NoSuchEntry, "its parent is left out")
