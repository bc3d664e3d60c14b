package store

import (
	"bytes"
	"errors"
	"slices"
	"strconv"

	"github.com/dgraph-io/badger/v4"
	"github.com/tidwall/btree"
)

// Ambit numbers Badger's versions itself. Readers see a version only once it is
// published, so one write may span many Badger transactions. Until its last one
// an undo mark holds the published version, and a crash leads back to that.

const (
	pendingOverhead  = 64       // memory that a pending change takes beside its bytes
	deletionOverhead = 24       // disk that the deletion of a key takes beside the key
	undoLot          = 1 << 14  // keys
	spillBytes       = 16 << 20 // of pending changes, in a bulk write
)

var formatText = []byte(strconv.Itoa(formatVersion))

// latest views what is stored, published or not.
func (w *writer) latest() *View { return w.viewAt(w.version) }

func (w *writer) viewAt(version uint64) *View {
	f := w.store.files
	return &View{txn: reader{f.db.NewTransactionAt(version, false), f}}
}

func (w *writer) commit(tx *Tx) error {
	tx.set(keyCounters, tx.encodeCounters())
	if err := w.flush(tx.pending, true); err != nil {
		return err
	}
	if tx.cache != nil {
		tx.cache.apply(tx.pending, w.version)
		if tx.cache.isStale() {
			tx.cache = nil
		}
	}
	w.publish(tx.state)
	return nil
}

// Spill moves a bulk write's pending changes to disk if they have grown large.
// They stay invisible. Call it between steps, outside any loop over the store.
func (tx *Tx) Spill() {
	if !tx.bulk || tx.size < spillBytes || tx.err != nil {
		return
	}
	w := tx.writer
	tx.cache, tx.touched = nil, nil // it will not see these changes, so a new one follows the write
	if tx.err = tx.fits(); tx.err == nil {
		tx.err = w.halt(w.flush(tx.pending, false))
	}
	tx.txn, tx.pending, tx.size = w.latest().txn, new(btree.Map[string, []byte]), 0
}

// fits returns nil if the disk has room for the pending changes, and then to take the whole write back.
func (tx *Tx) fits() error {
	need := uint64(tx.size)
	if tx.bulk {
		need += tx.writer.undoBytes
	}
	return tx.writer.canStore(need)
}

// flush stores changes in as few transactions as hold them. With last, the write is complete.
func (w *writer) flush(changes *btree.Map[string, []byte], last bool) error {
	if last && !w.undoable {
		if err := w.flushAtOnce(changes); !errors.Is(err, badger.ErrTxnTooBig) {
			return err
		}
	}
	if !w.undoable {
		if err := w.storeOne(keyUndo, strconv.AppendUint(nil, w.store.current.Load().version, 10)); err != nil {
			return err
		}
		w.undoable = true
	}
	out := w.begin()
	var err error
	changes.Scan(func(key string, value []byte) bool {
		w.undoBytes += uint64(len(key)) + deletionOverhead
		err = out.putOrContinue([]byte(key), value)
		return err == nil
	})
	if err != nil || !last {
		return errors.Join(err, out.commit())
	}
	return w.finishBulk(out)
}

func (w *writer) flushAtOnce(changes *btree.Map[string, []byte]) error {
	out := w.begin()
	var err error
	changes.Scan(func(key string, value []byte) bool {
		err = out.put([]byte(key), value)
		return err == nil
	})
	if err != nil {
		return err
	}
	return out.commit()
}

func (w *writer) storeOne(key, value []byte) error {
	out := w.begin()
	if err := out.put(key, value); err != nil {
		return err
	}
	return out.commit()
}

// finishBulk commits what is left and takes the undo mark away.
func (w *writer) finishBulk(out *output) error {
	if err := out.commit(); err != nil {
		return err
	}
	out = w.begin()
	if err := out.put(keyUndo, nil); err != nil {
		return err
	}
	w.undoable, w.undoBytes = false, 0
	return out.commit()
}

// undo restores every key written since the undo mark, if there is one. It may be repeated.
func (w *writer) undo() error {
	now := w.latest()
	var mark uint64
	var err error
	if !now.get(keyUndo, func(value []byte) { mark, err = strconv.ParseUint(string(value), 10, 64) }) || err != nil {
		return errors.Join(now.err, err)
	}
	if !w.undoable { // so an earlier process left it
		w.opts.Logger.Warn("undoing an interrupted write")
	}
	then := w.viewAt(mark)
	out := w.begin()
	for changed := now.changedSince(mark, nil); len(changed) > 0; changed = now.changedSince(mark, changed[len(changed)-1].key) {
		for _, c := range changed {
			var old []byte
			then.get(c.key, func(value []byte) { old = append([]byte{}, value...) })
			if then.err == nil && old == nil && c.deleted {
				continue // an earlier attempt has been here
			}
			if err := errors.Join(then.err, out.putOrContinue(c.key, old)); err != nil {
				return err
			}
		}
	}
	if now.err != nil {
		return now.err
	}
	return w.finishBulk(out)
}

type changedKey struct {
	key     []byte
	deleted bool
}

// changedSince returns some of the keys after a given one that have a version above mark. They come
// in lots because an open iterator keeps every table on the disk, also those that are merged meanwhile.
func (v *View) changedSince(mark uint64, after []byte) (changed []changedKey) {
	c := v.seek(badger.IteratorOptions{AllVersions: true, SinceTs: mark}, after)
	defer c.close()
	for ; c.item != nil && len(changed) < undoLot; c.next() {
		if key := c.item.Key(); !bytes.Equal(after, key) && !bytes.Equal(keyUndo, key) {
			after = bytes.Clone(key)
			changed = append(changed, changedKey{after, c.item.IsDeletedOrExpired()})
		}
	}
	return changed
}

// publish shows the stored state to new readers, and lets Badger drop versions that nobody reads.
func (w *writer) publish(s state) {
	s.version = w.version
	snap := &snapshot{state: s, txn: w.latest().txn}
	if s.cache == nil && w.opts.CacheBytes > 0 {
		w.startCache(snap)
	}
	if old := w.store.current.Swap(snap); old != nil {
		w.retired = append(w.retired, old)
		if old.cache != nil && old.cache != snap.cache {
			old.cache.dropped.Store(true)
		}
	}
	w.retired = slices.DeleteFunc(w.retired, func(old *snapshot) bool { return old.readers.Load() == 0 })
	if len(w.retired) > 0 {
		snap = w.retired[0]
	}
	w.store.files.db.SetDiscardTs(snap.version)
}

func (w *writer) startCache(snap *snapshot) {
	snap.cache = newCache(w.opts.CacheBytes)
	snap.readers.Add(1)
	v := &View{state: snap.state, txn: snap.txn, held: snap}
	w.running.Go(func() {
		defer v.Release()
		v.cache.fill(v, w.quit)
	})
}

// output is a Badger transaction that will take the next version.
type output struct {
	writer *writer
	txn    *badger.Txn
}

func (w *writer) begin() *output {
	o := &output{writer: w, txn: w.store.files.db.NewTransactionAt(w.version, true)}
	// With a live key in each, no version is left out, and no merge can lower the tables' highest version.
	_ = o.put(keyFormat, formatText) // an empty transaction has room for it
	return o
}

func (o *output) put(key, value []byte) error {
	if value == nil {
		return o.txn.Delete(key)
	}
	return o.txn.Set(key, value)
}

// putOrContinue goes on in a new transaction when this one is full.
func (o *output) putOrContinue(key, value []byte) error {
	err := o.put(key, value)
	if !errors.Is(err, badger.ErrTxnTooBig) {
		return err
	}
	if err := o.writer.disk.forUpkeep(); err != nil {
		return err
	}
	if err := o.commit(); err != nil {
		return err
	}
	*o = *o.writer.begin()
	return o.put(key, value)
}

func (o *output) commit() error {
	o.writer.version++
	if err := o.txn.CommitAt(o.writer.version, nil); err != nil {
		return err
	}
	return o.writer.store.files.committed(o.writer.version)
}
