package store

import (
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/dgraph-io/badger/v4"
	"golang.org/x/sys/unix"

	"example.com/ambit/directory/store/internal/badgerfile"
)

// Badger frees room only as further writes make it merge tables, and it learns only from a merge
// which large values are dead. A large value adds little to a table, so without help it may never do either.

const (
	tidyInterval = 2 * time.Second
	// restFactor keeps measuring, and tidying that does not help, to a hundredth of the time.
	restFactor = 100

	wasteAllowance  = 64 << 20 // beside half of the live data
	leastGain       = 4 << 20
	keyBytesOfEntry = 1 << 10 // about what an entry's derived keys take
	maxMergeBytes   = 128 << 20
	deadShareToMove = 0.25 // of a value log, for the rest to move to another
)

// diskUse is what the files take, in bytes.
type diskUse struct{ tables, valueLogs int64 }

func (u diskUse) total() int64 { return u.tables + u.valueLogs }

// use counts blocks, since the logs are sparse.
func (f *files) use() (u diskUse) {
	all, _ := os.ReadDir(f.dir) // with none it seems tidy
	for _, file := range all {
		var info unix.Stat_t
		if unix.Stat(f.path(file.Name()), &info) != nil {
			continue
		}
		switch filepath.Ext(file.Name()) {
		case badgerfile.TableFile, badgerfile.LogFile:
			u.tables += info.Blocks * 512
		case badgerfile.ValueLogFile:
			u.valueLogs += info.Blocks * 512
		}
	}
	return u
}

// liveBytes estimates what the view would take in a new store.
func (v *View) liveBytes(quit <-chan struct{}) (live int64) {
	c := v.seek(badger.IteratorOptions{}, nil)
	defer c.close()
	for c.item != nil && !isClosed(quit) {
		key := c.item.Key()
		if derivedSpaces[key[0]] != "" {
			after := []byte{key[0] + 1}
			c.move(func() { c.it.Seek(after) })
			continue
		}
		live += int64(len(key)) + c.item.ValueSize()
		if key[0] == spaceRecord {
			live += keyBytesOfEntry
		}
		c.next()
	}
	return live
}

func isClosed(quit <-chan struct{}) bool {
	select {
	case <-quit:
		return true
	default:
		return false
	}
}

// tidier decides when to tidy.
type tidier struct {
	*writer
	live     int64
	measured uint64 // the version that live is of

	// The waste that the last tidying left, as in the newest value log or for an old reader, counts as none for a while.
	left      int64
	leftUntil time.Time
}

func (w *writer) keepTidy() {
	t := &tidier{writer: w}
	for rest := tidyInterval; ; {
		select {
		case <-w.quit:
			return
		case <-time.After(rest):
		}
		rest = max(tidyInterval, restFactor*t.round())
	}
}

// round tidies if that is worthwhile, and returns how long it took to find out.
func (t *tidier) round() (measuring time.Duration) {
	began, use := time.Now(), t.store.files.use()
	allowance := int64(wasteAllowance)
	cramped := t.disk.forWrites(0) != nil
	if cramped {
		allowance = leastGain
	}
	if use.total() <= allowance || t.halted() != nil || t.bulkSince.Load() != nil || !t.measure() {
		return 0
	}
	measuring = time.Since(began)
	if !cramped {
		allowance += t.live / 2
	}
	if began.Before(t.leftUntil) {
		allowance = max(allowance, t.left+leastGain)
	}
	if use.total()-t.live <= allowance {
		return measuring
	}
	if err := t.tidy(use); err != nil && !errors.Is(err, ErrClosed) {
		t.opts.Logger.Warn("the store could not free the room of old data", "error", err)
	}
	t.left, t.leftUntil = t.store.files.use().total()-t.live, time.Now().Add(max(time.Minute, restFactor*time.Since(began)))
	return measuring
}

func (t *tidier) measure() (ok bool) {
	v, err := t.store.View()
	if err != nil {
		return false
	}
	defer v.Release()
	if v.version != t.measured {
		t.live, t.measured = v.liveBytes(t.quit), v.version
	}
	return v.err == nil
}

// tidy merges all tables, and then moves the live values out of the value logs that are partly dead.
func (w *writer) tidy(use diskUse) error {
	w.merging.Lock()
	defer w.merging.Unlock()
	f := w.store.files
	need := uint64(min(use.tables, maxMergeBytes) + min(use.valueLogs, valueLogBytes))
	if w.disk.need(need, "") != nil {
		_ = os.Remove(w.disk.sparePath()) // it is taken again when there is room
	}
	if err := w.disk.need(need, "what tidying needs,"); err != nil {
		return err
	}
	// Badger would drop what follows any damage.
	if err := f.check(); err != nil {
		return err
	}
	if err := w.exclusively(w.flushMemory); err != nil {
		return err
	}
	err := f.db.Flatten(1)
	for err == nil && w.halted() == nil && !isClosed(w.quit) {
		err = f.db.RunValueLogGC(deadShareToMove)
	}
	if errors.Is(err, badger.ErrNoRewrite) {
		return nil
	}
	return err
}

// flushMemory has Badger merge what it holds in memory into its tables. It has no call for that, but does it to drop a key.
func (w *writer) flushMemory() error {
	if err := w.halt(w.storeOne(keyFlush, []byte{})); err != nil {
		return err
	}
	w.publish(w.store.current.Load().state) // which also lets go of the versions that readers have left
	return w.store.files.db.DropPrefix(keyFlush)
}

// reclaim gives back the room of an undone write that filled the disk, before a command that made it ends.
func (w *writer) reclaim() {
	if !w.merging.TryLock() {
		return
	}
	defer w.merging.Unlock()
	if err := w.store.files.db.Flatten(1); err != nil {
		w.opts.Logger.Warn("merging the store's tables failed", "error", err)
	}
}
