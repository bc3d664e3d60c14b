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
	if m.failure.Load() != nil {
		return errBroken
	}
	err := m.store.Apply(entry.Index, entry.Data)
	if err == nil || errors.Is(err, store.ErrStaleBatch) {
		return err
	}
	m.failure.Store(&err)
	return errUnknown // other nodes may well have stored it
}

func (m machine) Snapshot() (raft.FSMSnapshot, error) {
	if failure := m.failure.Load(); failure != nil {
		return nil, *failure // it would claim batches that the store lacks
	}
	v, err := m.store.View()
	if err != nil {
		return nil, err
	}
	return snapshot{v}, nil
}

func (m machine) Restore(from io.ReadCloser) error {
	defer m.changed.raise()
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
	return s.WriteBackup(sink) // Raft closes or cancels the sink
}
