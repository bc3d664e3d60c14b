package store

import (
	"os"
	"path/filepath"

	"github.com/dgraph-io/badger/v4"
	"golang.org/x/sys/unix"
)

// openBadger opens the files also as a crash leaves them, and on a full disk.
func openBadger(r diskReserve, opts Options) (*badger.DB, error) {
	usedSpare, err := prepare(r)
	if err != nil {
		return nil, err
	}
	db, err := badger.OpenManaged(badgerOptions(r.dir, opts.Logger))
	if err != nil || !usedSpare {
		return db, err
	}
	// Badger writes out what it has recovered in the background. Closing makes
	// it finish now, before whatever filled the disk takes this room too.
	opts.Logger.Warn("the disk is full: the store has used its spare room to start")
	if err := db.Close(); err != nil {
		return nil, err
	}
	return badger.OpenManaged(badgerOptions(r.dir, opts.Logger))
}

// prepare works under Badger's own lock. Where it cannot have that, Badger makes the folder or reports the cause.
func prepare(r diskReserve) (usedSpare bool, err error) {
	dir, err := os.Open(r.dir)
	if err != nil {
		return false, nil
	}
	defer dir.Close()
	if unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB) != nil {
		return false, nil
	}
	defer unix.Flock(int(dir.Fd()), unix.LOCK_UN) //nolint:errcheck // closing unlocks too, unless a fork holds a copy
	if r.forUpkeep() != nil {
		usedSpare = os.Remove(r.sparePath()) == nil
	}
	if err := r.forUpkeep(); err != nil {
		return false, err
	}
	return usedSpare, removeEmptyLogs(dir)
}

// removeEmptyLogs clears up after a crash. A log has no bytes for a moment when
// Badger makes it and when it removes it, and Badger refuses to open with such a one.
func removeEmptyLogs(dir *os.File) error {
	files, err := dir.Readdir(0)
	for _, file := range files {
		if kind := filepath.Ext(file.Name()); err == nil && file.Size() == 0 && (kind == ".mem" || kind == ".vlog") {
			err = os.Remove(filepath.Join(dir.Name(), file.Name()))
		}
	}
	return err
}

// closeBadger leaves the files as they are if there is no room to tidy them. Every write is in their logs already.
func (s *Store) closeBadger() error {
	if err := s.writer.disk.forUpkeep(); err != nil {
		s.writer.opts.Logger.Warn("the store is left for the next start to tidy; nothing is lost", "cause", err)
		return nil
	}
	return s.db.Close()
}
