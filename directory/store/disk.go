package store

import (
	"fmt"

	"example.com/ambit/internal/descriptors"
)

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
	if err := w.halted(); err != nil {
		return err
	}
	if !descriptors.Available() {
		return errNoDescriptors
	}
	return w.disk.forWrites(more)
}
