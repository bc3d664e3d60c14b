package directory

import (
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
)

// byADName returns the entry with a SID, a {GUID} or a canonical name, whatever the viewer sees, or nil.
func (r rawView) byADName(text string) *store.Entry {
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
func (r rawView) byCanonicalName(text string) *store.Entry {
	first, rest, ok := strings.Cut(text, "/")
	if !ok {
		return nil
	}
	domain := r.domainCalled(first)
	if domain == nil {
		return nil
	}
	e := domain.Entry
	for part := range strings.SplitSeq(strings.ReplaceAll(rest, `\/`, "\x00"), "/") {
		e = r.childCalled(e, strings.ReplaceAll(part, "\x00", "/"))
		if e == nil {
			return nil
		}
	}
	return e
}

func (r rawView) childCalled(parent *store.Entry, value string) *store.Entry {
	for _, naming := range []string{"ou=", "cn=", "uid="} {
		if name, err := r.Schema().ParseName(naming + dn.Escape(value)); err == nil && len(name) == 1 {
			if child := r.Child(parent.ID, name[0].Key); child != nil {
				return child
			}
		}
	}
	return nil
}
