package federation

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

const (
	// fullReadInterval bounds how long a change can go unseen that moves no mark, as one to the lookup account's rights.
	fullReadInterval = 24 * time.Hour
	marksPerWrite    = 4000
)

// fullReads holds, for each domain that has been synced, the Unix time at which all its objects were last fetched.
var fullReads = store.Collection[int64]{Name: "sync-full-read"}

// localCopy is a domain's synced entries, by GUID. References lead to these alone:
// an upstream group never gains a local account that has a member's name.
type localCopy map[uuid.UUID]copied

// copied is what a sync needs to know of an entry without reading it again.
type copied struct {
	id, parent place.ID
	modified   uint64 // the number of its last write
	kind       place.Kind
	refers     bool // it has an attribute that names entries
	newer      bool // than the listing, which cannot speak for it
}

func (r *syncRun) readCopy(v *view.Viewer) localCopy {
	all := localCopy{}
	for queue := []place.ID{r.domain}; len(queue) > 0; queue = queue[1:] {
		for e := range v.Raw.Children(queue[0], 0) {
			if e.Kind.IsContainer() {
				queue = append(queue, e.ID)
			}
			if attr.IsSet(e, attr.Synced) {
				all[e.UUID] = copied{
					id: e.ID, parent: e.Parent, modified: e.Modified.Sequence, kind: e.Kind,
					refers: slices.ContainsFunc(e.Attrs, isSyncedReference), newer: e.Created.Sequence > r.horizon,
				}
			}
		}
	}
	return all
}

// markOf joins the versions of an object and of its entry, so that a change to either has it fetched.
func markOf(item *upstream.Item, entry copied) uint64 { return item.Mark + entry.modified }

// staleItems returns the items whose entries are not known to agree with them.
func (r *syncRun) staleItems(v *view.Viewer) (stale []*upstream.Item) {
	lastFull, _ := fullReads.Get(v.Raw.View, view.DocumentKey(r.domain))
	r.full = v.Now.Sub(time.Unix(lastFull, 0)).Abs() >= fullReadInterval
	for _, item := range r.listing.Items {
		entry, exists := r.local[item.ID]
		inPlace := entry.parent == r.local[item.Parent].id || item.Parent == uuid.Nil && entry.parent == r.domain
		if r.full || !exists || !inPlace || item.Mark == 0 || r.marks[entry.id] != markOf(item, entry) {
			stale = append(stale, item)
		}
	}
	return stale
}

func readMarks(v *view.Viewer, local localCopy) map[place.ID]uint64 {
	marks := make(map[place.ID]uint64, len(local))
	for key, mark := range view.SyncMarks.All(v.Raw.View) {
		id, _ := strconv.ParseUint(key, 10, 64)
		marks[place.ID(id)] = mark
	}
	return marks
}

// storeMarks notes which entries now agree with their objects. The marks are stored, so they outlive a restart and a change of leader.
func (r *syncRun) storeMarks(ctx context.Context, before localCopy) error {
	var agreed []*upstream.Item
	for _, item := range r.listing.Items {
		entry, exists := r.local[item.ID]
		undisturbed := r.writes[entry.modified] || entry.modified == before[item.ID].modified
		settled := !r.unsettled[item.ID] && r.listing.Unread[item.ID] == ""
		if exists && undisturbed && settled && item.Mark != 0 && r.marks[entry.id] != markOf(item, entry) {
			agreed = append(agreed, item)
		}
	}
	for part := range slices.Chunk(agreed, marksPerWrite) {
		if _, err := r.transact(ctx, direct, func(w *syncWriter) error {
			for _, item := range part {
				entry := r.local[item.ID]
				write.PutDocument(w.Tx, view.SyncMarks, view.DocumentKey(entry.id), markOf(item, entry))
			}
			return nil
		}); err != nil {
			return err
		}
	}
	// A full read can find a fault in an object whose mark still fits.
	outdated := slices.DeleteFunc(slices.Collect(maps.Keys(r.unsettled)), func(id uuid.UUID) bool { return r.marks[r.local[id].id] == 0 })
	if !r.full && len(outdated) == 0 {
		return nil
	}
	_, err := r.transact(ctx, direct, func(w *syncWriter) error {
		for _, id := range outdated {
			write.DeleteDocument(w.Tx, view.SyncMarks, view.DocumentKey(r.local[id].id))
		}
		if r.full {
			write.PutDocument(w.Tx, fullReads, view.DocumentKey(r.domain), w.Stamp.At)
		}
		return nil
	})
	return err
}
