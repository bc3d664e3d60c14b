package upstream

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Snapshot is what lies below the base, all in memory. It never changes.
type Snapshot struct {
	Domain  Domain
	Objects []*Object            // parents first
	Unread  map[uuid.UUID]string // as in a Listing
	Fetched int                  // objects whose attributes were read for this snapshot

	marks map[uuid.UUID]uint64
}

// Snapshot lists every object, and fetches the attributes of what changed since previous, which may be nil.
func (c *Client) Snapshot(ctx context.Context, previous *Snapshot) (*Snapshot, error) {
	l, err := c.List(ctx, ReferenceAttributes())
	if err == nil {
		err = c.Confirm(ctx, l)
	}
	if err != nil {
		return nil, err
	}
	previous = cmp.Or(previous, &Snapshot{})
	s := &Snapshot{Domain: l.Domain, Unread: l.Unread, marks: map[uuid.UUID]uint64{}}
	read := map[uuid.UUID]*Object{}
	for _, o := range previous.Objects {
		read[o.ID] = o
	}
	changed := slices.DeleteFunc(slices.Clone(l.Items), func(item *Item) bool { return item.Mark != 0 && item.Mark == previous.marks[item.ID] })
	if err := c.Fetch(ctx, l, changed, func(o *Object) error {
		read[o.ID] = o
		s.Fetched++
		return nil
	}); err != nil {
		return nil, err
	}
	for _, item := range l.Items {
		if l.Unread[item.ID] == "" {
			s.Objects, s.marks[item.ID] = append(s.Objects, l.complete(*read[item.ID], item)), item.Mark
		}
	}
	return s, nil
}

// complete gives an object the place and the references that the listing has.
func (l *Listing) complete(o Object, item *Item) *Object {
	o.DN, o.Parent, o.Values, o.References = item.DN, item.Parent, maps.Clone(o.Values), map[string][]uuid.UUID{}
	for _, name := range ReferenceAttributes() {
		if ids, _ := l.References(item, name); len(ids) > 0 {
			o.References[strings.ToLower(name)] = ids
		}
	}
	delete(o.Values, memberUID)
	if uids := item.MemberUIDs(); len(uids) > 0 {
		o.Values[memberUID] = uids
	}
	return &o
}
