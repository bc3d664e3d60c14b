package cluster

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"example.com/ambit/internal/watermark"
)

const (
	logName  = "raft.db"
	headName = "raft.head" // the watermark of the log's last index
)

// logFile is Raft's log, term and vote in bbolt, which has no checksums of its own. An entry gets
// one in its field for extensions, and a number behind its bytes, where the first release ignores both.
type logFile struct {
	entrySizes
	folder   string
	head     *watermark.Mark // nil while the file is only inspected
	onDamage func(error)
	damage   atomic.Pointer[error]

	replacing sync.RWMutex // held for writing while the file is replaced
	bolt      *raftboltdb.BoltStore
}

// use runs a call to bbolt, which meets a damaged page with a panic or a signal.
func (l *logFile) use(call func() error) error {
	l.replacing.RLock()
	defer l.replacing.RUnlock()
	return l.guard(call)
}

func (l *logFile) guard(call func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = l.condemn("its pages are cut off or do not fit together")
		}
	}()
	return call()
}

func (l *logFile) condemn(format string, args ...any) error {
	err := damaged(logName, format, args...)
	if l.damage.CompareAndSwap(nil, &err) && l.onDamage != nil {
		l.onDamage(err)
	}
	return err
}

// sound returns the damage that has been found, or nil.
func (l *logFile) sound() error {
	if damage := l.damage.Load(); damage != nil {
		return *damage
	}
	return nil
}

func checksumOf(entry *raft.Log) []byte {
	head := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64([]byte{byte(entry.Type)}, entry.Index), entry.Term)
	return binary.BigEndian.AppendUint32(nil, crc32.Update(crc32.ChecksumIEEE(head), crc32.IEEETable, entry.Data))
}

// read needs the guard. An entry of the first release has no checksum.
func (l *logFile) read(index uint64, entry *raft.Log) error {
	*entry = raft.Log{}
	switch err := l.bolt.GetLog(index, entry); {
	case errors.Is(err, raft.ErrLogNotFound):
		return err
	case err != nil, entry.Index != index, entry.Term == 0, len(entry.Extensions) > 0 && !bytes.Equal(entry.Extensions, checksumOf(entry)):
		return l.condemn("entry %d fails its checksum", index)
	}
	entry.Extensions = nil
	return nil
}

// GetLog gives an empty entry in the place of a damaged one, since Raft would panic on an
// error. By then the node has failed: it applies nothing, logs nothing and sends nothing.
func (l *logFile) GetLog(index uint64, entry *raft.Log) error {
	err := l.use(func() error { return l.read(index, entry) })
	if errors.Is(err, raft.ErrLogNotFound) {
		if !l.has(index) {
			return err
		}
		err = l.condemn("entry %d is missing", index)
	}
	if err != nil {
		*entry = raft.Log{Index: index, Type: raft.LogNoop}
	}
	return nil
}

func (l *logFile) StoreLog(entry *raft.Log) error { return l.StoreLogs([]*raft.Log{entry}) }

func (l *logFile) StoreLogs(entries []*raft.Log) error {
	return l.use(func() error {
		if err := l.sound(); err != nil {
			return err
		}
		if err := l.bolt.StoreLogs(withChecksums(entries)); err != nil {
			return err
		}
		for _, entry := range entries {
			l.note(entry)
		}
		_, last := l.ends()
		l.head.Raise(last)
		return nil
	})
}

func withChecksums(entries []*raft.Log) (copies []*raft.Log) {
	for _, entry := range entries {
		copied := *entry
		copied.Extensions = checksumOf(entry)
		copies = append(copies, &copied)
	}
	return copies
}

func (l *logFile) DeleteRange(from, to uint64) error {
	return l.use(func() error {
		if err := l.sound(); err != nil {
			return err
		}
		if _, last := l.ends(); to >= last {
			if err := l.head.Lower(max(from, 1) - 1); err != nil {
				return err
			}
		}
		l.forget(from, to) // first, or a reader would take an entry for lost
		return l.bolt.DeleteRange(from, to)
	})
}

func (l *logFile) FirstIndex() (uint64, error) {
	first, _ := l.ends()
	return first, nil
}

func (l *logFile) LastIndex() (uint64, error) {
	_, last := l.ends()
	return last, nil
}

func (l *logFile) Set(key, value []byte) error {
	return l.use(func() error { return l.bolt.Set(key, value) })
}

func (l *logFile) Get(key []byte) (value []byte, err error) {
	err = l.use(func() (err error) { value, err = l.bolt.Get(key); return err })
	return value, err
}

func encodeNumber(n uint64) []byte {
	value := binary.BigEndian.AppendUint64(nil, n)
	return binary.BigEndian.AppendUint32(value, crc32.ChecksumIEEE(value))
}

func (l *logFile) SetUint64(key []byte, n uint64) error { return l.Set(key, encodeNumber(n)) }

func (l *logFile) GetUint64(key []byte) (uint64, error) {
	value, err := l.Get(key)
	if err != nil {
		return 0, err
	}
	n := binary.BigEndian.Uint64(slices.Concat(value, make([]byte, 8)))
	if len(value) != 8 && !bytes.Equal(value, encodeNumber(n)) {
		return 0, l.condemn("%s fails its checksum", key)
	}
	return n, nil
}

func (l *logFile) Close() (err error) {
	if l.bolt != nil {
		err = l.use(l.bolt.Close)
	}
	if l.head != nil {
		err = cmp.Or(err, l.head.Close())
	}
	return err
}
