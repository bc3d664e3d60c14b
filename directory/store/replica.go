package store

import (
	"bytes"
	"errors"
	"fmt"
	"unsafe"

	"github.com/tidwall/btree"
)

// maxReplicatedBytes bounds a batch in a cluster, where every node holds all of it in memory.
const maxReplicatedBytes = 512 << 20

// Errors of a store that is part of a cluster.
var (
	// ErrStaleBatch is Apply's answer, on every node alike, to a batch that was made on a state that is no longer the latest.
	ErrStaleBatch    = errors.New("the leader changed during the write, which was not made")
	ErrBatchTooLarge = errors.New("a write to a cluster takes at most 512 MiB: make it in parts")
	// ErrDiverged is Apply's answer to a batch that was made on other data than this store has.
	ErrDiverged = errors.New("this node's data differs from the cluster's")
)

// Replicator carries the writer's batches to every node.
type Replicator interface {
	// Leading returns nil if this node may write and has applied all that is committed.
	Leading() error
	// Confirm returns nil if this node led all along. It stands in for Replicate
	// where nothing changes, so that no refusal rests on a state that others have left behind.
	Confirm() error
	// Replicate returns once Apply has had the batch on this node, with what Apply returned.
	Replicate(batch []byte) error
}

// SetReplicator sends all later writes through r, or, with nil, through none.
func (s *Store) SetReplicator(r Replicator) {
	_ = s.writer.exclusively(func() error { // a closed store has no later writes
		if r == nil {
			s.writer.replicator.Store(nil)
		} else {
			s.writer.replicator.Store(&r)
		}
		return nil
	})
}

// Applied returns the index of the last batch that Apply took, or 0 outside a cluster.
func (v *View) Applied() uint64 { return v.applied }

// Detach makes a cluster's data that of a single node.
func (s *Store) Detach() error {
	w := s.writer
	return w.exclusively(func() error {
		tx := w.newTx(s.current.Load())
		tx.applied = 0
		return w.halt(w.commit(tx))
	})
}

// A batch is the format version, the counters that it was made on, and its changes, the new counters among them.
func encodeBatch(base *state, tx *Tx) []byte {
	e := make(encoder, 0, tx.size)
	e.uint(formatVersion)
	e.bytes(base.encodeCounters())
	e.bool(tx.tree != base.tree || tx.catalog != base.catalog)
	tx.set(keyCounters, tx.encodeCounters())
	tx.pending.Scan(func(key string, value []byte) bool {
		e.string(key)
		e.bool(value != nil)
		e.bytes(value)
		return true
	})
	return e
}

type batch struct {
	base     state // counters only
	reshapes bool  // containers or the catalog change
	changes  *btree.Map[string, []byte]
}

func decodeBatch(data []byte) (b batch, err error) {
	// Not copied: one large copy cannot be interrupted, and would keep the collector, and so all else, waiting.
	d := decoder{data: unsafe.String(unsafe.SliceData(data), len(data))}
	if err := checkFormatVersion(d.uint()); err != nil {
		return b, err
	}
	err = b.base.decodeCounters([]byte(d.string()))
	b.reshapes, b.changes = d.bool(), new(btree.Map[string, []byte])
	for d.more() {
		key, isSet, value := d.string(), d.bool(), []byte(d.string())
		if !isSet {
			value = nil
		}
		if key == "" {
			d.fail()
		}
		b.changes.Set(key, value)
	}
	if d.failed {
		return b, ErrDamaged
	}
	return b, err
}

func replicate(r Replicator, base *state, tx *Tx) error {
	if tx.size > maxReplicatedBytes {
		return ErrBatchTooLarge
	}
	batch := encodeBatch(base, tx)
	tx.pending.Clear() // Apply needs as much memory again
	return r.Replicate(batch)
}

// StaleBatch returns a batch that Apply passes over on each node of a cluster, whatever its release.
func StaleBatch() []byte {
	return encodeBatch(new(state), &Tx{View: View{pending: new(btree.Map[string, []byte])}})
}

// Apply stores the batch that has this index in the cluster's log. It passes
// over one that it has stored before. After any error but ErrStaleBatch this
// node is behind for good, and takes no more. The data must not change afterwards.
func (s *Store) Apply(index uint64, data []byte) error {
	w := s.writer
	return w.exclusively(func() error {
		tx := w.newTx(s.current.Load())
		if index <= tx.applied {
			return nil
		}
		b, err := decodeBatch(data)
		switch {
		case err != nil:
			return w.halt(fmt.Errorf("batch %d: %w", index, err))
		case b.base.applied < tx.applied:
			return ErrStaleBatch
		case !bytes.Equal(b.base.encodeCounters(), tx.encodeCounters()):
			return fmt.Errorf("%w: %w", ErrDiverged, w.halt(ErrDiverged))
		}
		tx.pending = b.changes
		tx.get(keyCounters, func(value []byte) { tx.fail(tx.decodeCounters(value)) })
		tx.applied = index
		if b.reshapes {
			// The cache does not know this batch yet, so the containers are read past it.
			shape := View{txn: tx.txn, pending: tx.pending}
			shape.loadShape()
			tx.tree, tx.catalog = shape.tree, shape.catalog
			tx.fail(shape.err)
		}
		if tx.err != nil {
			return w.halt(tx.err)
		}
		return w.halt(w.commit(tx))
	})
}
