package write

import (
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// What is changed here is no entry, so the gate has nothing to judge.

// PutDocument stores a document.
func PutDocument[T any](w *Tx, c store.Collection[T], name string, doc T) { c.Put(w.store, name, doc) }

// DeleteDocument removes a document.
func DeleteDocument[T any](w *Tx, c store.Collection[T], name string) { c.Delete(w.store, name) }

// SetAdditions extends the schema, and builds or drops indexes.
func (w *Tx) SetAdditions(additions store.Additions) error { return w.store.SetAdditions(additions) }

// ReserveIDs keeps new entries clear of last and all IDs below it.
func (w *Tx) ReserveIDs(last place.ID) { w.store.ReserveIDs(last) }

// PruneLog removes the oldest audit record.
func (w *Tx) PruneLog() { w.store.PruneLog() }
