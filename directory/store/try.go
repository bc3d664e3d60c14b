package store

import "errors"

// Try runs a part of a write, and takes its changes back if it fails. The write can then go on. Nothing spills meanwhile.
func (tx *Tx) Try(part func() error) error {
	if tx.err != nil {
		return tx.err
	}
	tx.ownsTree = false
	saved := *tx
	tx.pending, tx.bulk = tx.pending.Copy(), false
	err := part()
	tx.bulk = saved.bulk
	if errors.Is(tx.err, ErrTooLarge) {
		err = tx.err
	} else if tx.err != nil {
		return tx.err // the store has failed, and not just this part
	}
	if err != nil {
		*tx = saved
	}
	return err
}
