package store

import (
	"encoding/json"
	"iter"
)

// Collection is a set of named JSON documents, for state that is not an entry.
// Its name is stored and holds no zero byte.
type Collection[T any] struct {
	Name string
}

func (c Collection[T]) key(name string) []byte {
	return append(append(append([]byte{spaceDocument}, c.Name...), 0), name...)
}

// Get returns a document.
func (c Collection[T]) Get(v *View, name string) (doc T, ok bool) {
	ok = v.get(c.key(name), func(value []byte) { v.fail(json.Unmarshal(value, &doc)) })
	return doc, ok
}

// All yields the documents in order of name.
func (c Collection[T]) All(v *View) iter.Seq2[string, T] {
	return func(yield func(string, T) bool) {
		prefix := c.key("")
		for key, value := range v.scan(prefix, prefix) {
			var doc T
			v.fail(json.Unmarshal(value, &doc))
			if v.err != nil || !yield(string(key[len(prefix):]), doc) {
				return
			}
		}
	}
}

// Put stores a document.
func (c Collection[T]) Put(tx *Tx, name string, doc T) {
	value, err := json.Marshal(doc)
	tx.fail(err)
	tx.set(c.key(name), value)
}

// Delete removes a document.
func (c Collection[T]) Delete(tx *Tx, name string) { tx.unset(c.key(name)) }
