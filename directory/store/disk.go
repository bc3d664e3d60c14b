package store

import (
	"errors"
	"fmt"
	"time"

	"github.com/dgraph-io/badger/v4"

	"example.com/ambit/internal/descriptors"
)

const garbageInterval = 5 * time.Minute

var (
	errPartOfCluster = fmt.Errorf("%w: it belongs to a cluster, so it changes only while it is served as part of that", ErrUnwritable)
	errNoDescriptors = fmt.Errorf("%w: the process is out of file descriptors", ErrUnwritable)
)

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

// Healthy returns why nothing can be stored, or nil.
func (s *Store) Healthy() error { return s.writer.canStore(0) }

// canStore is Healthy for a write that needs more bytes than the reserve allows for.
func (w *writer) canStore(more uint64) error {
	if failure := w.failure.Load(); failure != nil {
		return *failure
	}
	if !descriptors.Available() {
		return errNoDescriptors
	}
	return w.disk.forWrites(more)
}

// reclaim gives back the room of an undone write that filled the disk. Badger
// would merge it away only in the course of further writes, which are refused.
func (w *writer) reclaim() {
	if err := w.store.db.Flatten(1); err != nil {
		w.opts.Logger.Warn("merging the store's tables failed", "error", err)
	}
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
