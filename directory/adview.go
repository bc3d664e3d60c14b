package directory

import (
	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// newSID gives an entry its objectSid. All domains share the suffix's, so a SID survives a move.
func (w *writer) newSID(e *store.Entry) string {
	if e.Kind != place.Domain && e.Kind != place.Account && e.Kind != place.Group {
		return ""
	}
	domain := w.Raw.Container(place.SuffixID).Value(attr.SID)
	if e.Kind == place.Domain {
		return domain
	}
	return ad.WithRID(domain, uint32(attr.FirstRID+e.ID))
}
