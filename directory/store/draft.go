package store

import "github.com/tidwall/btree"

// Draft returns a transaction over the view whose changes are never stored. It
// shows what a write would do without holding up the writer, and lasts as long as the view.
func (v *View) Draft() *Tx {
	pending := new(btree.Map[string, []byte])
	if v.pending != nil {
		pending = v.pending.Copy()
	}
	return &Tx{View: View{state: v.state, txn: v.txn, pending: pending, err: v.err}}
}
