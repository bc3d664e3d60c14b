package cluster

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

// machine is the store as Raft's state machine. The store is durable by itself,
// so after a restart it passes over the snapshot and the batches that it has.
type machine struct{ *Node }

func (m machine) Apply(entry *raft.Log) any {
	defer m.changed.raise()
	switch {
	case m.failure.Load() != nil:
		return errUnknown // other nodes may well store it
	case entry.Index <= m.applied():
		return nil
	case isDigestCall(entry.Data):
		m.digests.want(m.store)
		return nil
	}
	batch, err := m.parts.add(entry.Data)
	if batch == nil {
		return err
	}
	if len(batch) > largeBytes {
		m.applyingLarge.Store(true)
		defer m.applyingLarge.Store(false)
		m.changed.raise()
	}
	switch err := m.store.Apply(entry.Index, batch); {
	case err == nil || errors.Is(err, store.ErrStaleBatch):
		return err
	case errors.Is(err, store.ErrDiverged):
		m.failDiverged()
	default:
		m.fail(err)
	}
	return errUnknown
}

func (m machine) Snapshot() (raft.FSMSnapshot, error) {
	if failure := m.failure.Load(); failure != nil {
		return nil, *failure // it would claim batches that the store lacks
	}
	if m.parts.inProgress.Load() {
		return nil, raft.ErrNothingNewToSnapshot // the log must keep them until their batch is stored
	}
	v, err := m.store.View()
	if err != nil {
		return nil, err
	}
	return snapshot{v}, nil
}

func (m machine) Restore(from io.ReadCloser) error {
	defer m.changed.raise()
	m.parts.drop()
	var applied uint64
	if err := binary.Read(from, binary.BigEndian, &applied); err != nil || applied <= m.applied() {
		return err
	}
	return m.store.Restore(from)
}

// snapshot is written as the index of its last batch, and then a backup.
type snapshot struct{ *store.View }

func (s snapshot) Persist(sink raft.SnapshotSink) error {
	if err := binary.Write(sink, binary.BigEndian, s.Applied()); err != nil {
		return err
	}
	return s.WriteCopy(sink) // Raft closes or cancels the sink
}
