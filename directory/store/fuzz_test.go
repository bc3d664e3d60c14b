package store

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"slices"
	"testing"

	"example.com/ambit/internal/place"
)

// FuzzBackup supplies the checksum, which no fuzzer would find. What is then
// accepted must be in order, and must be refused with any one byte changed or cut off.
func FuzzBackup(f *testing.F) {
	var seed bytes.Buffer
	look(f, planted(f), func(v *View) {
		if err := v.WriteBackup(&seed); err != nil {
			f.Fatal(err)
		}
	})
	f.Add(seed.Bytes()[:seed.Len()-sha256.Size], uint(20))
	keysOf := func(backup []byte) (keys [][]byte, err error) {
		r, err := newBackupReader(bytes.NewReader(backup))
		for err == nil {
			var key []byte
			key, _, err = r.next()
			if key == nil {
				break
			}
			keys = append(keys, key)
		}
		return keys, err
	}
	f.Fuzz(func(t *testing.T, body []byte, at uint) {
		sum := sha256.Sum256(body)
		backup := slices.Concat(body, sum[:])
		keys, err := keysOf(backup)
		if err != nil {
			return
		}
		if !slices.IsSortedFunc(keys, bytes.Compare) {
			t.Errorf("accepted the keys %q", keys)
		}
		at %= uint(len(backup))
		if _, err := keysOf(backup[:at]); err == nil {
			t.Errorf("accepted the first %d bytes", at)
		}
		backup[at] ^= 0x10
		if _, err := keysOf(backup); err == nil {
			t.Errorf("accepted a change at byte %d", at)
		}
	})
}

func FuzzBatch(f *testing.F) {
	update(f, planted(f), func(tx *Tx) {
		base := tx.state
		create(tx, place.Domain, place.SuffixID, "dc=second")
		tx.unset([]byte("gone"))
		f.Add(encodeBatch(&base, tx))
	})
	changes := func(b batch) map[string][]byte {
		all := map[string][]byte{}
		b.changes.Scan(func(key string, value []byte) bool { all[key] = value; return true })
		delete(all, string(keyCounters)) // which encoding replaces
		return all
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := decodeBatch(data)
		if err != nil {
			return
		}
		again, err := decodeBatch(encodeBatch(&b.base, &Tx{View: View{pending: b.changes.Copy()}}))
		same := func(x, y []byte) bool { return bytes.Equal(x, y) && (x == nil) == (y == nil) }
		if err != nil || again.base != b.base || !maps.EqualFunc(changes(again), changes(b), same) {
			t.Errorf("the batch does not survive a second round: %v", err)
		}
	})
}
