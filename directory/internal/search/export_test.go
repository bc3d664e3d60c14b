package search

import (
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// BothWays returns what a filter matches among the indexes' candidates, if there are any, and in a scan.
func BothWays(v *view.Viewer, f filter.Filter) (byIndex, byScan []place.ID, indexed bool) {
	s := search{Viewer: v, matcher: newMatcher(v, f)}
	r := &region{Viewer: v, base: v.Raw.Container(place.SuffixID), deep: true}
	matching := func(entries func(func(*store.Entry) bool)) (ids []place.ID) {
		for e := range entries {
			if _, ok := s.match(e); ok {
				ids = append(ids, e.ID)
			}
		}
		return ids
	}
	found, result := s.matcher.candidates(&s.matcher.test, nil, lastProbe)
	return matching(r.load(found)), matching(r.scan), result == complete
}
