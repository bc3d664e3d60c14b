package directory

import (
	"encoding/hex"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
)

// findBase returns the entry that a DN names, given what parsing it gave. The
// text may also be Active Directory's <GUID=...> or <SID=...>.
func findBase(v *view.Viewer, text string, name schema.Name, parseErr error) (view.VisibleEntry, error) {
	if parseErr == nil {
		return v.Find(name)
	}
	term, ok := identifierTerm(v, text)
	if !ok {
		return view.VisibleEntry{}, parseErr
	}
	for at := range v.Raw.Lookup(term) {
		if found, ok := v.See(v.Raw.At(at)); ok {
			return found, nil
		}
	}
	return v.Find(nil)
}

// identifierTerm reads <GUID=...> and <SID=...>, each in its text form or as the hex digits of its bytes.
func identifierTerm(v *view.Viewer, text string) (store.Term, bool) {
	inner, opened := strings.CutPrefix(text, "<")
	inner, closed := strings.CutSuffix(inner, ">")
	kind, value, _ := strings.Cut(inner, "=")
	raw, err := hex.DecodeString(value)
	switch isHex := err == nil; {
	case !opened || !closed:
	case strings.EqualFold(kind, "GUID") && isHex:
		id, ok := ad.UUID(string(raw))
		return store.UUIDTerm(id), ok
	case strings.EqualFold(kind, "GUID"):
		id, err := uuid.Parse(value)
		return store.UUIDTerm(id), err == nil
	case strings.EqualFold(kind, "SID"):
		sid, _ := ad.ParseSID(value)
		if isHex {
			sid = string(raw)
		}
		term, _ := v.Raw.EqualTerm(attr.SID, sid)
		return term, ad.ValidSID(sid)
	}
	return store.Term{}, false
}
