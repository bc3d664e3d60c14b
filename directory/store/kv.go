package store

import (
	"bytes"
	"errors"
	"iter"
	"strings"

	"github.com/dgraph-io/badger/v4"
)

// get passes a key's value to use, which must not keep it, and reports whether there is one.
func (v *View) get(key []byte, use func(value []byte)) bool {
	if v.pending != nil {
		if value, ok := v.pending.Get(string(key)); ok {
			if value != nil {
				use(value)
			}
			return value != nil
		}
	}
	item, err := v.txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return false
	}
	if err == nil {
		err = item.Value(func(value []byte) error { use(value); return nil })
	}
	v.fail(err)
	return err == nil
}

func (v *View) has(key []byte) bool { return v.get(key, func([]byte) {}) }

type keyValue struct{ key, value []byte }

// pendingFrom copies the matching pending changes, so that a loop may write while it scans.
func (v *View) pendingFrom(prefix, start []byte) []keyValue {
	if v.pending == nil {
		return nil
	}
	var changes []keyValue
	v.pending.Ascend(string(start), func(key string, value []byte) bool {
		if !strings.HasPrefix(key, string(prefix)) {
			return false
		}
		changes = append(changes, keyValue{[]byte(key), value})
		return true
	})
	return changes
}

// scan yields the keys with a prefix, from start on, with their values. Neither may be kept.
func (v *View) scan(prefix, start []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		changes := v.pendingFrom(prefix, start)
		it := v.txn.NewIterator(badger.IteratorOptions{Prefix: prefix})
		defer it.Close()
		more := true
		yieldStored := func(value []byte) error { more = yield(it.Item().Key(), value); return nil }
		for it.Seek(start); more && v.err == nil && (it.Valid() || len(changes) > 0); {
			if len(changes) == 0 || it.Valid() && bytes.Compare(it.Item().Key(), changes[0].key) < 0 {
				v.fail(it.Item().Value(yieldStored))
				it.Next()
				continue
			}
			change := changes[0]
			changes = changes[1:]
			if it.Valid() && bytes.Equal(it.Item().Key(), change.key) {
				it.Next()
			}
			more = change.value == nil || yield(change.key, change.value)
		}
	}
}

func (v *View) keys(prefix []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for key := range v.scan(prefix, prefix) {
			if !yield(key) {
				return
			}
		}
	}
}
