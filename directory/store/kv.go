package store

import (
	"bytes"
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
	value, ok := v.read(key)
	if ok {
		use(value)
	}
	return ok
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
		c := v.seek(badger.IteratorOptions{Prefix: prefix}, start)
		defer c.close()
		for more := true; more && v.err == nil && (c.item != nil || len(changes) > 0); {
			if len(changes) == 0 || c.item != nil && bytes.Compare(c.item.Key(), changes[0].key) < 0 {
				value := c.value()
				more = v.err == nil && yield(c.item.Key(), value)
				c.next()
				continue
			}
			change := changes[0]
			changes = changes[1:]
			if c.item != nil && bytes.Equal(c.item.Key(), change.key) {
				c.next()
			}
			more = change.value == nil || yield(change.key, change.value)
		}
	}
}

// all yields every key of the store.
func (v *View) all() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		for key, value := range v.scan(nil, []byte{firstSpace}) {
			if !bytes.Equal(key, keyFlush) && !yield(key, value) {
				return
			}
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
