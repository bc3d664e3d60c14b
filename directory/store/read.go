package store

import (
	"bytes"
	"errors"
	"reflect"
	"runtime/debug"

	"github.com/dgraph-io/badger/v4"

	"example.com/ambit/directory/store/internal/badgerfile"
)

// reader is a transaction of Badger's. It is read only through this file, where
// each way in which Badger meets damage becomes the view's error.
type reader struct {
	badger *badger.Txn
	files  *files
}

// guard runs a call to Badger, and reports whether its result can be trusted.
func (v *View) guard(call func()) (ok bool) {
	f, before := v.txn.files, mismatches.Load()
	if err := f.unreadable(); err != nil {
		v.fail(err)
		return false
	}
	// A mapped file that is cut short, or a sector that cannot be read, raises a signal.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			v.fail(f.blame(p))
		} else if err := f.unreadable(); err != nil {
			v.fail(err)
		} else if mismatches.Load() != before {
			v.fail(errMismatch)
		} else {
			ok = true
		}
	}()
	call()
	return false
}

var errMismatch = errors.New("a checksum failed during a read of the store")

// valueOf returns an item's value. For a large one that Badger cannot read, it logs the cause and gives no bytes.
func valueOf(item *badger.Item) (value []byte, ok bool) {
	err := item.Value(func(stored []byte) error {
		value = stored
		if len(stored) >= largeValueBytes {
			value = bytes.Clone(stored) // it is mapped only during this call
		}
		return nil
	})
	return value, err == nil && (len(value) > 0 || item.ValueSize() == 0)
}

// condemnValue blames the value log that an item points to.
func (f *files) condemnValue(item *badger.Item) {
	name := badgerfile.ValueLogOf(reflect.ValueOf(item).Elem().FieldByName("vptr").Bytes())
	_ = f.condemn(&badgerfile.FaultError{File: name, What: "a value in it is missing or fails its checksum"}) // guard returns it
}

// read returns a key's stored value.
func (v *View) read(key []byte) (value []byte, found bool) {
	ok := v.guard(func() {
		// A large value may move to another file between the two steps, and is then found there.
		for again := true; ; again = false {
			item, err := v.txn.badger.Get(key)
			if err != nil {
				if !errors.Is(err, badger.ErrKeyNotFound) {
					v.fail(err)
				}
				return
			}
			if value, found = valueOf(item); found {
				return
			}
			if !again {
				v.txn.files.condemnValue(item)
				return
			}
		}
	})
	return value, found && ok
}

// cursor goes through stored keys. Its item is nil at the end, and after a failure.
type cursor struct {
	view *View
	it   *badger.Iterator
	item *badger.Item
}

func (v *View) seek(options badger.IteratorOptions, start []byte) *cursor {
	c := &cursor{view: v}
	c.move(func() {
		c.it = v.txn.badger.NewIterator(options)
		c.it.Seek(start)
	})
	return c
}

func (c *cursor) next() { c.move(func() { c.it.Next() }) }

func (c *cursor) move(step func()) {
	c.item = nil
	if c.view.guard(step) && c.it.Valid() {
		c.item = c.it.Item()
	}
}

// value is valid until the cursor moves.
func (c *cursor) value() (value []byte) {
	if c.item.ValueSize() == 0 {
		return nil
	}
	c.view.guard(func() {
		var ok bool
		if value, ok = valueOf(c.item); !ok {
			c.view.txn.files.condemnValue(c.item)
		}
	})
	return value
}

func (c *cursor) close() {
	if c.it != nil {
		c.it.Close()
	}
}
