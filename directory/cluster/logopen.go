package cluster

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"

	"example.com/ambit/internal/watermark"
)

// The keys under which Raft keeps its term and its vote.
var (
	keyTerm      = []byte("CurrentTerm")
	keyVoteTerm  = []byte("LastVoteTerm")
	keyCandidate = []byte("LastVoteCand")
)

func (l *logFile) path() string { return filepath.Join(l.folder, logName) }

// checkHeaders checks both of bbolt's meta pages. With one that is damaged it would go back to the commit before, without a word.
func (l *logFile) checkHeaders() error {
	const start, summed, pageSizeAt = 16, 56, 8
	file, err := os.Open(l.path())
	if err != nil {
		return err
	}
	defer file.Close()
	meta, order := make([]byte, summed+8), binary.NativeEndian
	for page, at := 0, int64(start); page < 2; page, at = page+1, at+int64(order.Uint32(meta[pageSizeAt:])) {
		_, err := file.ReadAt(meta, at)
		sum := fnv.New64a()
		sum.Write(meta[:summed])
		if err != nil || sum.Sum64() != order.Uint64(meta[summed:]) {
			return l.condemn("its header is cut off or fails its checksum")
		}
	}
	return nil
}

// inspect opens the file for reading, and reads every entry, the last first. The log must
// join up with the snapshot. There need be no file if the node has never been served.
func (l *logFile) inspect(snapshot raft.SnapshotMeta, served bool, visit func(*raft.Log)) (err error) {
	acknowledged := watermark.Read(filepath.Join(l.folder, headName))
	if err := l.checkHeaders(); errors.Is(err, fs.ErrNotExist) {
		if served || snapshot.Index > 0 || acknowledged > 0 {
			return l.condemn("it is missing")
		}
		return nil
	} else if err != nil {
		return err
	}
	lastTerm := snapshot.Term
	err = l.guard(func() (err error) {
		if l.bolt, err = raftboltdb.New(raftboltdb.Options{Path: l.path(), BoltOptions: &bbolt.Options{ReadOnly: true}}); err != nil {
			return l.condemn("%v", err)
		}
		index, err := l.bolt.LastIndex()
		for entry := new(raft.Log); index > 0 && err == nil; index-- {
			if err = l.read(index, entry); err == nil {
				lastTerm = max(lastTerm, entry.Term)
				l.note(entry)
				visit(entry)
			} else if errors.Is(err, raft.ErrLogNotFound) && index > snapshot.Index {
				return l.condemn("neither it nor a snapshot in %s/%s holds entry %d", folderName, snapshotsName, index)
			} else if errors.Is(err, raft.ErrLogNotFound) {
				return nil
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	if _, last := l.ends(); max(last, snapshot.Index) < acknowledged {
		return l.condemn("it ends at entry %d, but this node has had entry %d", last, acknowledged)
	}
	return l.checkTerm(lastTerm)
}

func (l *logFile) checkTerm(least uint64) error {
	// A key that is absent gives 0, and damage is noted.
	term, _ := l.GetUint64(keyTerm)
	voted, _ := l.GetUint64(keyVoteTerm)
	if l.sound() == nil && term < max(least, voted) {
		return l.condemn("it has lost the current term")
	}
	return l.sound()
}

// openForWriting follows inspect. It goes on with a copy, since nothing has checked the file's list of free pages.
func (l *logFile) openForWriting() (err error) {
	if err := l.rewrite(); err != nil {
		if l.sound() != nil || l.bolt == nil {
			return err
		}
		// Most likely the disk has no room for a copy.
		if err := l.guard(l.reopen); err != nil {
			return err
		}
	}
	_, last := l.ends()
	l.head, err = watermark.Open(filepath.Join(l.folder, headName), last)
	return err
}

func (l *logFile) reopen() error {
	if err := l.bolt.Close(); err != nil {
		return err
	}
	bolt, err := raftboltdb.NewBoltStore(l.path())
	if err == nil {
		l.bolt = bolt
	}
	return err
}

// rewrite replaces the file with one that holds the same and has no free pages, which bbolt never gives back.
func (l *logFile) rewrite() error {
	l.replacing.Lock()
	defer l.replacing.Unlock()
	fresh := l.path() + ".new"
	if err := os.Remove(fresh); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	defer os.Remove(fresh)
	to, err := raftboltdb.NewBoltStore(fresh)
	if err != nil {
		return err
	}
	if l.bolt != nil {
		err = l.guard(func() error { return l.copyTo(to) })
	}
	if err == nil {
		err = os.Rename(fresh, l.path())
	}
	if err != nil {
		return errors.Join(err, to.Close())
	}
	if l.bolt != nil {
		_ = l.bolt.Close() // its file is gone
	}
	l.bolt = to
	if err := syncFolder(l.folder); err != nil {
		return l.condemn("its name could not be synced: %v", err)
	}
	return nil
}

func (l *logFile) copyTo(to *raftboltdb.BoltStore) error {
	const lotBytes = 8 << 20
	for _, key := range [][]byte{keyTerm, keyVoteTerm, keyCandidate} {
		if value, err := l.bolt.Get(key); err == nil {
			if err := to.Set(key, value); err != nil {
				return err
			}
		}
	}
	var lot []*raft.Log
	size := 0
	for _, index := range l.indexes() {
		entry := new(raft.Log)
		if err := l.read(index, entry); err != nil {
			return cmp.Or(l.sound(), l.condemn("entry %d is missing", index))
		}
		lot, size = append(lot, entry), size+len(entry.Data)+entryOverhead
		if size >= lotBytes {
			if err := to.StoreLogs(withChecksums(lot)); err != nil {
				return err
			}
			lot, size = nil, 0
		}
	}
	return to.StoreLogs(withChecksums(lot))
}

// verify reads all of a log that is in use.
func (l *logFile) verify() error {
	l.replacing.Lock() // no commit may be writing a header
	err := l.checkHeaders()
	l.replacing.Unlock()
	if errors.Is(err, fs.ErrNotExist) {
		return l.condemn("it is missing")
	}
	for _, index := range l.indexes() {
		_ = l.GetLog(index, new(raft.Log)) // one that has been trimmed meanwhile is no fault
	}
	return cmp.Or(err, l.checkTerm(0))
}
