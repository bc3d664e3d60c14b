package store

import (
	"github.com/tidwall/btree"

	"example.com/ambit/internal/place"
)

// Draft returns a transaction over the view whose changes are never stored. It
// shows what a write would do without holding up the writer, and lasts as long as the view.
func (v *View) Draft() *Tx {
	tx := &Tx{View: *v}
	tx.held = nil
	if v.pending != nil {
		tx.pending = v.pending.Copy() // touched may list too much, so it can be shared
	} else {
		tx.pending, tx.touched = new(btree.Map[string, []byte]), map[place.ID]bool{}
	}
	return tx
}
