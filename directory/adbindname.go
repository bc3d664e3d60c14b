package directory

import (
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/store"
)

// byADName returns the entry with a SID, a {GUID} or a canonical name, whatever the viewer sees, or nil.
func (v *viewer) byADName(text string) *store.Entry {
	var term store.Term
	if sid, ok := ad.ParseSID(text); ok {
		term, _ = v.EqualTerm(attrSID, sid)
	} else if !strings.HasPrefix(text, "{") {
		return v.byCanonicalName(text)
	} else if id, err := uuid.Parse(text); err == nil {
		term = store.UUIDTerm(id)
	} else {
		return nil
	}
	for at := range v.Lookup(term) {
		return v.At(at)
	}
	return nil
}

// byCanonicalName reads corp.example.com/Staff/Alice Archer, in which a name's own slash is \/.
func (v *viewer) byCanonicalName(text string) *store.Entry {
	first, rest, ok := strings.Cut(text, "/")
	if !ok {
		return nil
	}
	domain := v.domainCalled(first)
	if domain == nil {
		return nil
	}
	e := domain.Entry
	for part := range strings.SplitSeq(strings.ReplaceAll(rest, `\/`, "\x00"), "/") {
		e = v.childCalled(e, strings.ReplaceAll(part, "\x00", "/"))
		if e == nil {
			return nil
		}
	}
	return e
}

func (v *viewer) childCalled(parent *store.Entry, value string) *store.Entry {
	for _, naming := range []string{"ou=", "cn=", "uid="} {
		if name, err := v.Schema().ParseName(naming + dn.Escape(value)); err == nil && len(name) == 1 {
			if child := v.Child(parent.ID, name[0].Key); child != nil {
				return child
			}
		}
	}
	return nil
}
