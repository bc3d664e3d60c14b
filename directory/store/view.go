package store

import (
	"iter"
	"slices"

	"github.com/tidwall/btree"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// View reads one version of the store. It serves one goroutine.
//
// A read that fails finds nothing, and the failure is kept: whoever acts on
// what was read must check Err first.
type View struct {
	state
	txn     reader
	pending *btree.Map[string, []byte] // a transaction's changes; a nil value is a deletion
	touched map[place.ID]bool          // the entries that a batch has written, even if it took that back
	recent  *Container
	held    *snapshot
	err     error
}

// Err returns the first failure of any read.
func (v *View) Err() error { return v.err }

func (v *View) fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

// failDamaged fails a read that has met something which the store never writes.
func (v *View) failDamaged(format string, args ...any) {
	err := inconsistency(format, args...)
	if v.held != nil { // otherwise it may not be stored yet
		err = v.txn.files.condemn(err)
	}
	v.fail(err)
}

// Sequence returns the number of the last write that the view holds.
func (v *View) Sequence() uint64 { return v.sequence }

// Schema returns the built-in schema with what has been added to it.
func (v *View) Schema() *schema.Schema { return v.catalog.schema }

// Container returns a container, or nil.
func (v *View) Container(id place.ID) *Container {
	if v.pending != nil {
		return v.tree.byID[id]
	}
	// A search asks for the same one several times for each entry.
	if v.recent == nil || v.recent.ID != id {
		c := v.tree.byID[id]
		if c == nil {
			return nil
		}
		v.recent = c
	}
	return v.recent
}

// Above returns the containers above an entry.
func (v *View) Above(e *Entry) place.Path {
	if parent := v.Container(e.Parent); parent != nil {
		return parent.Path
	}
	return nil
}

// DN returns an entry's name.
func (v *View) DN(e *Entry) string {
	if parent := v.Container(e.Parent); parent != nil {
		return e.RDN + "," + parent.DN
	}
	return e.RDN
}

// Entry returns an entry, or nil.
func (v *View) Entry(id place.ID) *Entry {
	if c := v.Container(id); c != nil {
		return c.Entry
	}
	return v.stored(id)
}

func (v *View) stored(id place.ID) *Entry {
	at, ok := v.Locate(id)
	if !ok {
		return nil
	}
	return v.At(at)
}

// cached returns the cache's row for an entry that the transaction, if this is one, has not touched.
func (v *View) cached(id place.ID) *row {
	if v.cache == nil || v.touched[id] {
		return nil
	}
	return v.cache.row(id, v.version)
}

// cachedName asks the cache for the entry under a key or term that the transaction has not touched.
func (v *View) cachedName(key []byte) (id place.ID, ok bool) {
	if v.cache == nil || len(v.pendingFrom(key, key)) > 0 {
		return 0, false
	}
	return v.cache.named(key)
}

// Locate returns where an entry lies, if it exists.
func (v *View) Locate(id place.ID) (Location, bool) {
	if r := v.cached(id); r != nil {
		return Location{r.parent, id}, r.record != "" || r.onDisk
	}
	at := Location{ID: id}
	ok := v.get(idKey(spaceLocator, id), func(value []byte) { at.Parent = lastID(value) })
	return at, ok
}

// At returns the entry at a location, or nil.
func (v *View) At(at Location) *Entry { return v.load(at, nil) }

// load decodes into the scratch, or into new memory if that is nil.
func (v *View) load(at Location, into *scratch) *Entry {
	r := v.cached(at.ID)
	switch {
	case r == nil || r.onDisk:
		return v.loadFromDisk(at, into)
	case r.record == "" || r.parent != at.Parent:
		return nil
	}
	return v.decode(at, r.record, into)
}

func (v *View) loadFromDisk(at Location, into *scratch) (e *Entry) {
	v.get(recordKey(at), func(record []byte) { e = v.decode(at, string(record), into) })
	return e
}

func (v *View) decode(at Location, record string, into *scratch) *Entry {
	if into == nil {
		into = new(scratch)
	}
	e, err := into.decode(at, record, v.Schema())
	if err != nil {
		v.failDamaged("the record of entry %d cannot be decoded", at.ID)
	}
	return e
}

// Child returns the entry with a normalised RDN, or nil. The suffix is the child of zero.
func (v *View) Child(parent place.ID, rdnKey string) *Entry {
	if id, ok := v.tree.byName[containerName{parent, rdnKey}]; ok {
		return v.Container(id).Entry
	}
	key := nameKey(parent, rdnKey)
	id, isHint := v.cachedName(key)
	if !isHint {
		v.get(key, func(value []byte) { id = lastID(value) })
	}
	if id == 0 {
		return nil
	}
	if e := v.At(Location{parent, id}); e != nil && (!isHint || v.rdnKey(e) == rdnKey) {
		return e
	}
	return nil
}

// Children yields a container's entries in order of ID, from the first above
// after. Each entry and its slices are overwritten by the next; its strings may be kept.
func (v *View) Children(parent, after place.ID) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		into := new(scratch)
		if ids, ok := v.cachedChildren(parent); ok {
			first, _ := slices.BinarySearch(ids, after+1)
			for _, id := range ids[first:] {
				if e := v.load(Location{parent, id}, into); v.err != nil || e != nil && !yield(e) {
					return
				}
			}
			return
		}
		for key, record := range v.scan(idKey(spaceRecord, parent), recordKey(Location{parent, after + 1})) {
			if e := v.decode(lastLocation(key), string(record), into); e == nil || !yield(e) {
				return
			}
		}
	}
}

func (v *View) cachedChildren(parent place.ID) ([]place.ID, bool) {
	if v.cache == nil || v.pending != nil {
		return nil, false
	}
	return v.cache.childrenOf(parent)
}

// CountChildren counts a container's entries, up to limit.
func (v *View) CountChildren(parent place.ID, limit int) int {
	n := 0
	for range v.keys(idKey(spaceRecord, parent)) {
		n++
		if n >= limit {
			break
		}
	}
	return n
}

// LikelyChildren yields the IDs of a container's entries, and maybe of some that have left it. It is quicker than counting.
func (v *View) LikelyChildren(parent place.ID) iter.Seq[place.ID] {
	if ids, ok := v.cachedChildren(parent); ok {
		return slices.Values(ids)
	}
	return func(yield func(place.ID) bool) {
		for key := range v.keys(idKey(spaceRecord, parent)) {
			if !yield(lastID(key)) {
				return
			}
		}
	}
}

// Descendants yields all entries below a container, parents first. Unlike those of Children, they may be kept.
func (v *View) Descendants(container place.ID) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		for queue := []place.ID{container}; len(queue) > 0; queue = queue[1:] {
			prefix := idKey(spaceRecord, queue[0])
			for key, record := range v.scan(prefix, prefix) {
				e := v.decode(lastLocation(key), string(record), nil)
				if e == nil || !yield(e) {
					return
				}
				if e.Kind.IsContainer() {
					queue = append(queue, e.ID)
				}
			}
		}
	}
}

// Members yields the entries that a group lists through one attribute, in order of ID.
func (v *View) Members(group place.ID, via Via) iter.Seq[place.ID] {
	return func(yield func(place.ID) bool) {
		for key := range v.keys(membersPrefix(group, via)) {
			if !yield(lastID(key)) {
				return
			}
		}
	}
}

func (v *View) rdnKey(e *Entry) string {
	name, err := v.Schema().ParseName(e.RDN)
	v.fail(err)
	return name.Key()
}
