package store

import (
	"errors"
	"slices"

	"example.com/ambit/internal/place"
)

// maxRecordBytes is the most that one entry may take, members aside.
const maxRecordBytes = 16 << 20

// ErrTooLarge fails a transaction that puts an entry above the size limit.
var ErrTooLarge = errors.New("the entry is larger than 16 MiB")

// Tx is a write in progress. It reads its own changes. A step that fails is
// kept like a failed read, and then nothing of the write is stored.
type Tx struct {
	View
	writer   *writer
	ownsTree bool // the tree is a clone that no one else has seen
	bulk     bool
	size     int // of the pending changes, roughly
}

func (tx *Tx) set(key, value []byte) {
	if value == nil {
		value = []byte{}
	}
	tx.pending.Set(string(key), value)
	tx.size += len(key) + len(value) + pendingOverhead
}

func (tx *Tx) unset(key []byte) {
	tx.pending.Set(string(key), nil)
	tx.size += len(key) + pendingOverhead
}

func (tx *Tx) touch(id place.ID) {
	if tx.cache != nil {
		tx.touched[id] = true
	}
}

func (tx *Tx) editTree() *tree {
	if !tx.ownsTree {
		tx.tree, tx.ownsTree = tx.tree.clone(), true
	}
	return tx.tree
}

// NewID returns an ID that was never used.
func (tx *Tx) NewID() place.ID {
	tx.lastID++
	return tx.lastID
}

// ReserveIDs keeps NewID from returning last or any ID below it.
func (tx *Tx) ReserveIDs(last place.ID) { tx.lastID = max(tx.lastID, last) }

// NewSequence returns the next write number.
func (tx *Tx) NewSequence() uint64 {
	tx.sequence++
	return tx.sequence
}

// Create stores an entry whose ID came from NewID. The caller has checked that
// its parent is a container and its name is free, and leaves it unchanged afterwards.
func (tx *Tx) Create(e *Entry) { tx.replace(nil, e) }

// Put changes, renames or moves a stored entry, on the same terms as Create. Its Groups stay as stored.
func (tx *Tx) Put(e *Entry) {
	old := tx.Entry(e.ID)
	if old == nil {
		tx.fail(errors.New("put of an entry that is not stored"))
		return
	}
	e.Groups = old.Groups
	tx.replace(old, e)
}

func (tx *Tx) replace(old, e *Entry) {
	if old == nil || old.Parent != e.Parent || old.RDN != e.RDN {
		if old != nil {
			tx.unsetPosition(old)
		}
		tx.set(nameKey(e.Parent, tx.rdnKey(e)), appendID(nil, e.ID))
		tx.set(idKey(spaceLocator, e.ID), appendID(nil, e.Parent))
		if e.Kind.IsContainer() {
			tx.set(idKey(spaceContainer, e.ID), nil)
		}
	}
	tx.updateIndexes(tx.indexKeys(old), tx.indexKeys(e))
	tx.setRecord(e)
}

func (tx *Tx) setRecord(e *Entry) {
	record := encodeRecord(e)
	if len(record) > maxRecordBytes {
		tx.fail(ErrTooLarge)
	}
	tx.touch(e.ID)
	tx.set(recordKey(e.Location()), record)
	if e.Kind.IsContainer() {
		tx.editTree().put(e, tx.rdnKey(e))
	}
}

func (tx *Tx) unsetPosition(e *Entry) {
	tx.touch(e.ID)
	tx.unset(recordKey(e.Location()))
	tx.unset(nameKey(e.Parent, tx.rdnKey(e)))
	tx.unset(idKey(spaceLocator, e.ID))
	if e.Kind.IsContainer() {
		tx.unset(idKey(spaceContainer, e.ID))
	}
}

// Delete removes an entry that has no children, with its memberships in both directions.
func (tx *Tx) Delete(id place.ID) {
	e := tx.Entry(id)
	if e == nil {
		return
	}
	for _, m := range e.Groups {
		tx.unset(memberKey(m, id))
	}
	if e.Kind == place.Group {
		// The members' records are left alone: their way back now leads nowhere.
		for key := range tx.keys(idKey(spaceMember, id)) {
			tx.unset(key)
		}
	}
	tx.updateIndexes(tx.indexKeys(e), nil)
	tx.unsetPosition(e)
	if e.Kind.IsContainer() {
		tx.editTree().remove(id)
	}
}

// Link makes an entry a member, and reports whether that is new.
func (tx *Tx) Link(m Membership, member place.ID) bool {
	e := tx.Entry(member)
	if e == nil || slices.Contains(e.Groups, m) {
		return false
	}
	tx.set(memberKey(m, member), nil)
	tx.setGroups(e, append(slices.Clip(e.Groups), m))
	return true
}

// Unlink ends a membership, and reports whether there was one.
func (tx *Tx) Unlink(m Membership, member place.ID) bool {
	e := tx.Entry(member)
	if e == nil || !slices.Contains(e.Groups, m) {
		return false
	}
	tx.unset(memberKey(m, member))
	tx.setGroups(e, slices.DeleteFunc(slices.Clone(e.Groups), func(other Membership) bool { return other == m }))
	return true
}

func (tx *Tx) setGroups(e *Entry, groups []Membership) {
	changed := *e
	changed.Groups = groups
	tx.setRecord(&changed)
}
