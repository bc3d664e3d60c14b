package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/table"
	"golang.org/x/sys/unix"

	"example.com/ambit/directory/store/internal/badgerfile"
	"example.com/ambit/internal/watermark"
)

// ErrInUse is returned by Open while another process has the store.
var ErrInUse = errors.New("the store is in use by another process")

// Exists reports whether dir holds a store, whole or not.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, badger.ManifestFilename))
	return !errors.Is(err, fs.ErrNotExist) || badgerfile.Folder(dir).IsUsed()
}

// openFolder checks the files and opens them, also as a crash leaves them, and on a full disk.
// The doubtful keys are still to be read: see [badgerfile.Folder.Check].
func openFolder(r diskReserve, opts Options) (_ *files, doubtful []string, err error) {
	if err := os.MkdirAll(r.dir, 0o700); err != nil {
		return nil, nil, err
	}
	f := &files{dir: r.dir, log: opts.Logger, checked: map[uint64]tableStamp{}}
	if f.folder, err = os.Open(r.dir); err != nil {
		return nil, nil, err
	}
	var usedSpare bool
	err = whileLocked(f.folder, func() (err error) {
		if doubtful, err = checkClosed(r.dir); err == nil {
			usedSpare, err = f.prepare(r)
		}
		return err
	})
	if err == nil {
		err = f.openBadger(usedSpare)
	}
	if err != nil {
		return nil, nil, errors.Join(fileDamage(r.dir, err), f.folder.Close())
	}
	if f.head, err = watermark.Open(f.path(headName), f.db.MaxVersion()); err != nil {
		return nil, nil, errors.Join(err, f.db.Close(), f.folder.Close())
	}
	openFiles.Store(f, nil)
	return f, doubtful, nil
}

// whileLocked works under the lock that Badger takes too.
func whileLocked(folder *os.File, work func() error) error {
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return ErrInUse
	} else if err != nil {
		return err
	}
	defer unix.Flock(int(folder.Fd()), unix.LOCK_UN) //nolint:errcheck // if it stays, Badger reports that
	return work()
}

func checkClosed(dir string) (doubtful []string, err error) {
	doubtful, err = badgerfile.Folder(dir).Check(watermark.Read(filepath.Join(dir, headName)))
	if err == nil {
		err = checkNotes(dir)
	}
	return doubtful, err
}

// prepare makes room, and removes what Badger would refuse to open and holds no data.
func (f *files) prepare(r diskReserve) (usedSpare bool, err error) {
	if r.forUpkeep() != nil {
		usedSpare = os.Remove(r.sparePath()) == nil
	}
	if err := r.forUpkeep(); err != nil {
		return false, err
	}
	all, err := f.folder.Readdir(0)
	for _, file := range all {
		if id, ok := table.ParseFileID(file.Name()); ok {
			f.checked[id] = tableStamp{file.Size(), file.ModTime().UnixNano()}
		}
		if err == nil && f.isDebris(file) {
			err = os.Remove(f.path(file.Name()))
		}
	}
	return usedSpare, err
}

func (f *files) isDebris(file fs.FileInfo) bool {
	switch filepath.Ext(file.Name()) {
	case badgerfile.LogFile, badgerfile.ValueLogFile:
		return file.Size() == 0 // as it is for a moment when Badger makes it, and when it removes it
	case damagedEnding:
		return true
	}
	switch file.Name() {
	case "DISCARD": // a hint on which value logs to collect
		return file.Size()%(1<<20) != 0
	case badger.KeyRegistryFileName: // has no keys, since nothing is encrypted
		text, err := os.ReadFile(f.path(file.Name()))
		return err == nil && (len(text) != 28 || !strings.HasSuffix(string(text), "Hello Badger"))
	}
	return false
}

func (f *files) openBadger(usedSpare bool) (err error) {
	options := badgerOptions(f.dir, badgerLog{f.log, &f.syncFailed})
	f.db, err = badger.OpenManaged(options)
	if err == nil && usedSpare {
		// Badger writes out what it has recovered in the background. Closing makes
		// it finish now, before whatever filled the disk takes this room too.
		f.log.Warn("the disk is full: the store has used its spare room to start")
		if err = f.db.Close(); err == nil {
			f.db, err = badger.OpenManaged(options)
		}
	}
	// Badger has no error value for its lock.
	if err != nil && strings.Contains(err.Error(), "Cannot acquire directory lock") {
		return ErrInUse
	}
	return err
}

// closeFiles leaves the tables as they are if there is no room to merge them, or if one
// is damaged, since a merge would drop what follows the damage. Every write is in the logs already.
func (s *Store) closeFiles() error {
	f := s.files
	defer openFiles.Delete(f)
	defer f.folder.Close()
	defer f.head.Close()
	if err := s.writer.disk.forUpkeep(); err != nil {
		f.log.Warn("the store is left for the next start to tidy; nothing is lost", "cause", err)
		return nil
	}
	if f.panicked.Load() || errors.Is(f.checkTables(false), ErrDamaged) && f.hasDamagedTable() {
		return nil
	}
	return f.db.Close()
}

func (f *files) hasDamagedTable() bool {
	notes, err := badgerfile.Folder(f.dir).List(badgerfile.TableFile + damagedEnding)
	return err != nil || len(notes) > 0
}
