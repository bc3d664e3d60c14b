package store

import (
	"iter"

	"github.com/dgraph-io/badger/v4"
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
	txn     *badger.Txn
	pending *btree.Map[string, []byte] // a transaction's changes; a nil value is a deletion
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

// Sequence returns the number of the last write that the view holds.
func (v *View) Sequence() uint64 { return v.sequence }

// Schema returns the built-in schema with what has been added to it.
func (v *View) Schema() *schema.Schema { return v.catalog.schema }

// Container returns a container, or nil.
func (v *View) Container(id place.ID) *Container { return v.tree.byID[id] }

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

// Locate returns where an entry lies, if it exists.
func (v *View) Locate(id place.ID) (Location, bool) {
	at := Location{ID: id}
	ok := v.get(idKey(spaceLocator, id), func(value []byte) { at.Parent = lastID(value) })
	return at, ok
}

// At returns the entry at a location, or nil.
func (v *View) At(at Location) (e *Entry) {
	v.get(recordKey(at), func(record []byte) { e = v.decode(at, record) })
	return e
}

func (v *View) decode(at Location, record []byte) *Entry {
	e, err := decodeRecord(at, record, v.Schema())
	v.fail(err)
	return e
}

// Child returns the entry with a normalised RDN, or nil. The suffix is the child of zero.
func (v *View) Child(parent place.ID, rdnKey string) (e *Entry) {
	if id, ok := v.tree.byName[containerName{parent, rdnKey}]; ok {
		return v.Container(id).Entry
	}
	var id place.ID
	if !v.get(nameKey(parent, rdnKey), func(value []byte) { id = lastID(value) }) {
		return nil
	}
	return v.At(Location{parent, id})
}

// Children yields a container's entries in order of ID, from the first above after.
func (v *View) Children(parent, after place.ID) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		for key, record := range v.scan(idKey(spaceRecord, parent), recordKey(Location{parent, after + 1})) {
			if e := v.decode(lastLocation(key), record); e == nil || !yield(e) {
				return
			}
		}
	}
}

// CountChildren counts a container's entries, up to limit.
func (v *View) CountChildren(parent place.ID, limit int) int {
	n := 0
	for range v.keys(idKey(spaceRecord, parent)) {
		if n++; n >= limit {
			break
		}
	}
	return n
}

// Descendants yields all entries below a container, parents first.
func (v *View) Descendants(container place.ID) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		for queue := []place.ID{container}; len(queue) > 0; queue = queue[1:] {
			for e := range v.Children(queue[0], 0) {
				if !yield(e) {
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
