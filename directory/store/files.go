package store

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/y"

	"example.com/ambit/directory/store/internal/badgerfile"
	"example.com/ambit/internal/watermark"
)

const (
	headName      = "HEAD" // the watermark of the last version that was committed
	watchInterval = time.Second
	scrubInterval = time.Hour
	// clockTick is more than the step in which a file system's times advance.
	clockTick = 20 * time.Millisecond
)

// files watches over the files of an open store.
type files struct {
	dir    string
	log    *slog.Logger
	db     *badger.DB
	folder *os.File
	head   *watermark.Mark

	damage     atomic.Pointer[damageError]
	syncFailed atomic.Bool // see badgerLog
	panicked   atomic.Bool // so Badger may have left a lock held
	namesAsOf  time.Time   // the folder's time of change when it was last synced; the writer's

	checking sync.Mutex
	checked  map[uint64]tableStamp
}

// tableStamp changes when something writes to a table.
type tableStamp struct{ size, modified int64 }

func (f *files) path(name string) string { return filepath.Join(f.dir, name) }

// committed finishes the syncing of a version that Badger has taken.
func (f *files) committed(version uint64) error {
	if f.syncFailed.Load() {
		return errors.New("the value log could not be synced")
	}
	// Badger does not sync the name of a log that it has made.
	info, err := f.folder.Stat()
	if err != nil {
		return err
	}
	if changed := info.ModTime(); !changed.Equal(f.namesAsOf) {
		if time.Since(changed).Abs() > clockTick { // or a further change could get the same time
			f.namesAsOf = changed
		}
		if err := f.folder.Sync(); err != nil {
			return err
		}
	}
	f.head.Raise(version)
	return nil
}

// watch checks each table that is new or has been touched, and now and then all files.
func (f *files) watch(quit <-chan struct{}) {
	watch, scrub := time.NewTicker(watchInterval), time.NewTicker(scrubInterval)
	defer watch.Stop()
	defer scrub.Stop()
	for {
		// Damage is noted where it is found, and after any other failure the next round tries again.
		select {
		case <-quit:
			return
		case <-watch.C:
			_ = f.checkTables(false)
		case <-scrub.C:
			_ = f.check()
		}
	}
}

// check reads the files that Badger has finished writing.
func (f *files) check() error {
	if err := f.checkTables(true); err != nil {
		return err
	}
	return f.condemn(badgerfile.Folder(f.dir).CheckValueLogs())
}

func (f *files) stamp(table uint64) (stamp tableStamp) {
	if info, err := os.Stat(f.path(badgerfile.Name(table, badgerfile.TableFile))); err == nil {
		stamp = tableStamp{info.Size(), info.ModTime().UnixNano()}
	}
	return stamp
}

// checkTables with all also checks the manifest, and the tables that have not changed.
func (f *files) checkTables(all bool) error {
	f.checking.Lock()
	defer f.checking.Unlock()
	if err := f.unreadable(); err != nil {
		return err
	}
	folder := badgerfile.Folder(f.dir)
	ids, err := folder.List(badgerfile.TableFile) // with those that only old readers still use
	if err == nil && all {
		var listed []uint64
		listed, err = folder.Tables()
		ids = append(ids, listed...)
	}
	if err != nil {
		return f.condemn(err)
	}
	ids = slices.AppendSeq(ids, maps.Keys(f.checked))
	slices.Sort(ids)
	checked := map[uint64]tableStamp{}
	for _, id := range slices.Compact(ids) {
		stamp := f.stamp(id)
		known, complete := f.checked[id]
		if all || !complete || known != stamp {
			if complete, err = folder.CheckTable(id); err != nil {
				return f.condemn(err)
			}
		}
		if complete {
			checked[id] = stamp
		}
	}
	f.checked = checked
	return nil
}

// Badger checks each block that it reads, but drops the error: a lookup finds nothing or an old
// version, and a scan or a merge skips the rest of the table. All that shows is that it asks
// y.ErrChecksumMismatch for its text. So that error is replaced by one that tells the open stores,
// before Badger's call returns. TestDamageUnderARunningStore fails if Badger stops asking.
func init() { y.ErrChecksumMismatch = mismatchError{} }

var openFiles sync.Map // the keys are *files

type mismatchError struct{}

func (mismatchError) Error() string {
	found := false
	for f := range openFiles.Range {
		found = errors.Is(f.(*files).check(), ErrDamaged) || found
	}
	if !found {
		mismatches.Add(1)
	}
	return "checksum mismatch"
}

// mismatches counts those that no file accounts for: in a value log that is being written, or in memory.
var mismatches atomic.Uint64

// blame finds the file behind a read that has panicked.
func (f *files) blame(cause any) error {
	f.panicked.Store(true)
	if err := f.check(); errors.Is(err, ErrDamaged) {
		return err
	}
	return f.condemn(&damageError{what: fmt.Sprintf("a file in %s/ cannot be read: %.100v", filepath.Base(f.dir), cause), inFile: true})
}
