package store

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/dgraph-io/badger/v4"
	"github.com/tidwall/btree"
)

// A backup is its magic line and the format version, then each key and its
// value in order, each behind its length, then an empty key, and last the
// SHA-256 of all before it. The first keys may be aids to a salvage: see aids.go.
const (
	backupMagic   = "ambit backup\n"
	maxBackupItem = 1 << 28
)

// ErrBadBackup is wrapped by the error about a backup that is not as it was written.
var ErrBadBackup = errors.New("the backup is damaged or cut short")

// WriteBackup writes all that the view holds, with what a salvage needs. It first
// verifies the view, and writes nothing that a restore would refuse.
func (v *View) WriteBackup(to io.Writer) error {
	if err := v.Sound(context.Background()); err != nil {
		return err
	}
	return v.writeKeys(to, v.salvageAids())
}

// WriteCopy writes a backup for another node: with no aids, and checked against the files' checksums alone.
func (v *View) WriteCopy(to io.Writer) error {
	if err := v.txn.files.check(); err != nil {
		return err
	}
	return v.writeKeys(to, nil)
}

// Digest returns a hash of all keys and values, which is the same in stores that have applied the same batches.
func (v *View) Digest(ctx context.Context) (string, error) {
	sum := sha256.New()
	err := v.writeKeys(interruptible{ctx.Err, sum}, nil)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// interruptible ends a long write once stopped returns an error.
type interruptible struct {
	stopped func() error
	to      io.Writer
}

func (w interruptible) Write(p []byte) (int, error) {
	if err := w.stopped(); err != nil {
		return 0, err
	}
	return w.to.Write(p)
}

func (v *View) writeKeys(to io.Writer, aids []keyValue) error {
	sum := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(to, sum), 1<<16)
	item := encoder(backupMagic)
	item.uint(formatVersion)
	write := func(key, value []byte) error {
		item.bytes(key)
		item.bytes(value)
		_, err := out.Write(item)
		item = item[:0]
		return err
	}
	for _, aid := range aids {
		_ = write(aid.key, aid.value) // a failure shows at the next
	}
	for key, value := range v.all() {
		if err := write(key, value); err != nil {
			return err
		}
	}
	if v.err != nil {
		return v.err
	}
	item.bytes(nil)
	_, _ = out.Write(item) // a failure shows at Flush
	if err := out.Flush(); err != nil {
		return err
	}
	_, err := to.Write(sum.Sum(nil))
	return err
}

type backupReader struct {
	in   *bufio.Reader
	sum  hash.Hash
	last []byte
}

func newBackupReader(from io.Reader) (*backupReader, error) {
	r := &backupReader{in: bufio.NewReaderSize(from, 1<<16), sum: sha256.New()}
	magic := make([]byte, len(backupMagic))
	if _, err := io.ReadFull(r.in, magic); err != nil || string(magic) != backupMagic {
		return nil, errors.New("this is not a backup of Ambit")
	}
	r.sum.Write(magic)
	format, err := r.uint()
	if err != nil {
		return nil, err
	}
	return r, checkFormatVersion(format)
}

func (r *backupReader) uint() (uint64, error) {
	n, err := binary.ReadUvarint(r.in)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrBadBackup, err)
	}
	r.sum.Write(binary.AppendUvarint(nil, n))
	return n, nil
}

func (r *backupReader) bytes() ([]byte, error) {
	n, err := r.uint()
	if err != nil || n > maxBackupItem {
		return nil, errors.Join(err, ErrBadBackup)
	}
	// A damaged length must not be believed before the bytes are there.
	b := bytes.NewBuffer(make([]byte, 0, min(n, 1<<16)))
	if n <= 1<<16 {
		item := b.AvailableBuffer()[:n]
		_, err = io.ReadFull(r.in, item)
		b.Write(item)
	} else {
		_, err = io.CopyN(b, r.in, int64(n))
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadBackup, err)
	}
	r.sum.Write(b.Bytes())
	return b.Bytes(), nil
}

// next returns a nil key at the end, once the checksum has been found right.
func (r *backupReader) next() (key, value []byte, err error) {
	if key, err = r.bytes(); err != nil {
		return nil, nil, err
	}
	if len(key) == 0 {
		rest, err := io.ReadAll(io.LimitReader(r.in, sha256.Size+1))
		if err != nil || !bytes.Equal(rest, r.sum.Sum(nil)) {
			return nil, nil, errors.Join(ErrBadBackup, err)
		}
		return nil, nil, nil
	}
	if bytes.Compare(key, r.last) <= 0 || bytes.Equal(key, keyUndo) {
		return nil, nil, ErrBadBackup
	}
	r.last = key
	value, err = r.bytes()
	return key, value, err
}

// Restore makes the store hold what a backup holds and nothing else, as one
// write. If the backup is damaged, the store stays as it was.
func (s *Store) Restore(from io.Reader) error {
	r, err := newBackupReader(from)
	if err != nil {
		return err
	}
	w := s.writer
	return w.exclusively(func() error {
		err := w.overwrite(r)
		if err == nil {
			var restored state
			if restored, err = w.latest().loadState(); err == nil {
				if err := w.finishBulk(w.begin()); err != nil {
					return w.halt(err)
				}
				w.publish(restored)
				return nil
			}
		}
		if undoErr := w.undo(); undoErr != nil {
			return errors.Join(err, w.halt(undoErr))
		}
		w.publish(s.current.Load().state)
		return err
	})
}

// overwrite stores, under an undo mark, what differs between the store and a backup.
func (w *writer) overwrite(r *backupReader) error {
	tx := &Tx{View: View{txn: w.latest().txn, pending: new(btree.Map[string, []byte])}, writer: w, bulk: true}
	have := tx.seek(badger.IteratorOptions{}, nil)
	defer have.close()
	for tx.err == nil {
		key, value, err := r.next()
		if err != nil {
			return err
		}
		for ; have.item != nil && (key == nil || bytes.Compare(have.item.Key(), key) < 0); have.next() {
			tx.unset(have.item.Key())
			tx.Spill()
		}
		if key == nil {
			return errors.Join(tx.err, w.flush(tx.pending, false))
		}
		same := false
		if have.item != nil && bytes.Equal(have.item.Key(), key) {
			same = bytes.Equal(have.value(), value)
			have.next()
		}
		if !same && key[0] >= firstSpace {
			tx.set(key, value)
			tx.Spill()
		}
	}
	return tx.err
}
