// Package store keeps the tree in Badger. It knows entries, names, indexes and
// memberships, and nothing of who may see them.
//
// Readers take a [View] of one version and never wait. All writes go through
// one writer: [Store.Update] runs a function against the current state, and
// returns once its changes are synced and visible. Writes that arrive together
// share one sync. [Store.Bulk] is for a write too large for memory.
//
// keys.go lists the keys and record.go the layout of an entry. The files are
// checked when they are opened, when they are read (read.go) and in between (files.go).
package store

import (
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// formatVersion rises with any change that an older release could misread.
const formatVersion = 1

const (
	largeValueBytes = 256 << 10 // from here on a value lies in the value log
	valueLogBytes   = 32 << 20  // of one file of it, and so of the largest value
)

// ErrClosed is returned after Close.
var ErrClosed = errors.New("the store is closed")

// Options configure a store. Logger must be set.
type Options struct {
	Logger       *slog.Logger
	MinFreeBytes uint64
	CacheBytes   int64 // for entries in memory; 0 reads everything from Badger
	Committed    func(requests int, took time.Duration)
}

// Store is an open store.
type Store struct {
	files   *files
	current atomic.Pointer[snapshot]
	writer  *writer
}

// snapshot is a published version. Its readers share one Badger transaction.
type snapshot struct {
	state
	txn     reader
	readers atomic.Int64
}

func badgerOptions(dir string, log badgerLog) badger.Options {
	return badger.DefaultOptions(dir).
		WithLogger(log).
		WithSyncWrites(true).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithVerifyValueChecksum(true).
		WithDetectConflicts(false). // there is one writer
		WithMetricsEnabled(false).
		// Uncompressed tables are read straight from the page cache, with no second cache on the heap.
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithMemTableSize(16 << 20).
		WithNumMemtables(3).
		WithNumLevelZeroTables(2). // every lookup seeks in each of them
		// Up to this size new tables merge straight into the last level, which drops all that was deleted.
		WithBaseLevelSize(64 << 20).
		WithNumCompactors(2).
		WithCompactL0OnClose(true).
		WithValueThreshold(largeValueBytes).
		WithValueLogFileSize(valueLogBytes)
}

// Open checks and opens the store in dir, or starts an empty one there.
func Open(dir string, opts Options) (*Store, error) {
	files, doubtful, err := openFolder(diskReserve{dir, opts.MinFreeBytes}, opts)
	if err != nil {
		return nil, err
	}
	s := &Store{files: files}
	s.writer = newWriter(s, dir, opts)
	if err := s.load(doubtful); err != nil {
		return nil, errors.Join(err, s.closeFiles())
	}
	s.writer.start()
	return s, nil
}

func (s *Store) load(doubtful []string) error {
	w := s.writer
	if w.version == 0 {
		if err := w.finishBulk(w.begin()); err != nil {
			return err
		}
	}
	if err := checkFormat(w.latest()); err != nil {
		return err
	}
	if err := w.undo(); err != nil {
		return fmt.Errorf("undoing an interrupted write: %w", err)
	}
	v := w.latest()
	for _, key := range doubtful {
		v.has([]byte(key))
	}
	loaded, err := v.loadState()
	if err == nil {
		w.publish(loaded)
	}
	return err
}

func checkFormat(v *View) error {
	var text string
	v.get(keyFormat, func(value []byte) { text = string(value) })
	format, err := strconv.ParseUint(text, 10, 64)
	switch {
	case v.err != nil:
		return v.err
	case err != nil:
		return errors.New("this is not an Ambit store: it has no format version")
	}
	return checkFormatVersion(format)
}

func checkFormatVersion(format uint64) error {
	if format > formatVersion {
		return fmt.Errorf("the data has format version %d and this release reads up to %d: use a newer release", format, formatVersion)
	}
	return nil
}

// View returns the latest version. Release it when done.
func (s *Store) View() (*View, error) {
	for {
		snap := s.current.Load()
		if snap == nil {
			return nil, ErrClosed
		}
		// Counted first and checked again, so the writer never retires a version that is about to be read.
		snap.readers.Add(1)
		if s.current.Load() == snap {
			return &View{state: snap.state, txn: snap.txn, held: snap}, nil
		}
		snap.readers.Add(-1)
	}
}

// Release lets the store forget the version. Entries already read stay valid.
func (v *View) Release() { v.held.readers.Add(-1) }

// Close finishes the writes that have begun, waits for the views, and closes the files.
func (s *Store) Close() error {
	if !s.writer.stop() {
		return nil
	}
	for _, snap := range append(s.writer.retired, s.current.Swap(nil)) {
		for snap.readers.Load() > 0 {
			time.Sleep(time.Millisecond)
		}
	}
	return s.closeFiles()
}
