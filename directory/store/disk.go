package store

import (
	"errors"
	"fmt"
	"time"

	"github.com/dgraph-io/badger/v4"
	"golang.org/x/sys/unix"
)

const garbageInterval = 5 * time.Minute

var errPartOfCluster = fmt.Errorf("%w: it belongs to a cluster, so it changes only while it is served as part of that", ErrUnwritable)

// Writable returns why this node refuses to make writes of its own, or nil.
func (s *Store) Writable() error {
	if err := s.Healthy(); err != nil {
		return err
	}
	if r := s.writer.replicator.Load(); r != nil {
		return (*r).Leading()
	}
	if snap := s.current.Load(); snap != nil && snap.applied > 0 {
		return errPartOfCluster
	}
	return nil
}

// Healthy returns why nothing can be stored, or nil. Badger writes through
// mapped files, where a full disk is a fatal signal, so space is checked first.
func (s *Store) Healthy() error {
	w := s.writer
	if failure := w.failure.Load(); failure != nil {
		return *failure
	}
	if w.opts.MinFreeBytes == 0 {
		return nil
	}
	var disk unix.Statfs_t
	if err := unix.Statfs(w.dir, &disk); err != nil {
		return fmt.Errorf("%w: cannot read the disk's free space: %w", ErrUnwritable, err)
	}
	if free := disk.Bavail * uint64(disk.Bsize); free < w.opts.MinFreeBytes {
		return fmt.Errorf("%w: the disk has %d MiB free, below the reserve of %d MiB",
			ErrUnwritable, free>>20, w.opts.MinFreeBytes>>20)
	}
	return nil
}

// collectGarbage reclaims the space of large values, which Badger does only when asked.
func (w *writer) collectGarbage() {
	tick := time.NewTicker(garbageInterval)
	defer tick.Stop()
	for {
		select {
		case <-w.quit:
			return
		case <-tick.C:
		}
		var err error
		for err == nil && w.store.Healthy() == nil {
			err = w.store.db.RunValueLogGC(0.5)
		}
		if err != nil && !errors.Is(err, badger.ErrNoRewrite) {
			w.opts.Logger.Warn("value log collection failed", "error", err)
		}
	}
}
