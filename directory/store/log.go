package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
)

// The log holds records that are numbered without gaps. The hash of each is
// SHA-256 over the hash before it, its number in eight bytes, and the record.

type chainLink struct {
	number uint64
	hash   [sha256.Size]byte
}

func (l chainLink) next(record []byte) chainLink {
	h := sha256.New()
	h.Write(l.hash[:])
	h.Write(binary.BigEndian.AppendUint64(nil, l.number+1))
	h.Write(record)
	next := chainLink{number: l.number + 1}
	h.Sum(next.hash[:0])
	return next
}

type logEnds struct {
	pruned chainLink // the last record that was removed
	last   chainLink
}

// LogRecord is a record of the log.
type LogRecord struct {
	Hash [sha256.Size]byte
	Data []byte
}

func logKey(number uint64) []byte { return binary.BigEndian.AppendUint64([]byte{spaceLog}, number) }

// AppendLog adds a record to the log.
func (tx *Tx) AppendLog(record []byte) {
	link := tx.log.last.next(record)
	tx.set(logKey(link.number), append(link.hash[:], record...))
	tx.log.last = link
}

// LogRange returns the numbers of the first and last records. With none, first is above last.
func (v *View) LogRange() (first, last uint64) { return v.log.pruned.number + 1, v.log.last.number }

// LogRecord returns a record by its number.
func (v *View) LogRecord(number uint64) (r LogRecord, ok bool) {
	ok = v.get(logKey(number), func(value []byte) {
		r.Data = append(r.Data, value[copy(r.Hash[:], value):]...)
	})
	return r, ok
}

// PruneLog removes the oldest record and keeps its hash, from which the chain then starts.
func (tx *Tx) PruneLog() {
	first, _ := tx.LogRange()
	if r, ok := tx.LogRecord(first); ok {
		tx.unset(logKey(first))
		tx.log.pruned = chainLink{first, r.Hash}
	}
}

// VerifyLog returns an error that names the first record at which the chain breaks.
func (v *View) VerifyLog(ctx context.Context) error {
	link := v.log.pruned
	for link.number < v.log.last.number {
		if err := ctx.Err(); err != nil {
			return err
		}
		r, ok := v.LogRecord(link.number + 1)
		link = link.next(r.Data)
		switch {
		case v.err != nil:
			return v.err
		case !ok:
			return fmt.Errorf("audit record %d is missing", link.number)
		case r.Hash != link.hash:
			return fmt.Errorf("audit record %d does not match its hash", link.number)
		}
	}
	if link != v.log.last {
		return fmt.Errorf("the audit log does not end with the hash that the store has for record %d", link.number)
	}
	return nil
}
