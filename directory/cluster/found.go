package cluster

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

// Init makes a store that is not served the only node of a new cluster, with a new authority.
func Init(ctx context.Context, data string, s *store.Store, seat Seat, audit Audit) (n *Node, err error) {
	id := &identity{folder: folderOf(data)}
	if id.Seat, err = seat.withDefaults(); err != nil {
		return nil, err
	}
	if id.Authority, err = newAuthority(); err != nil {
		return nil, err
	}
	public, private := newKey()
	id.Own.Key = private
	if id.Own.Certificate, err = id.Authority.issue(id.Name, public); err != nil {
		return nil, err
	}
	if err := Leave(data, s); err != nil { // what an interrupted run may have left
		return nil, err
	}
	s.SetReplicator(founder{s})
	defer s.SetReplicator(nil)
	err = s.Update(ctx, func(tx *store.Tx) error {
		dropInvitations(tx, func(time.Time) bool { return true })
		return editRoster(tx, func(r *roster) error {
			r.Members = []member{{id.Name, id.Address, fingerprint(id.Own.Certificate)}}
			return audit(tx, "cluster-init", "the node "+id.Name+" at "+id.Address)
		})
	})
	if err == nil {
		// The log then starts behind a snapshot, so no node can take it for the whole history.
		err = (&Node{identity: id, store: s}).condense(true)
	}
	if err == nil {
		id.Served = true
		err = id.save()
	}
	if err != nil {
		return nil, errors.Join(err, Leave(data, s))
	}
	return Open(data, s)
}

// founder stores a cluster's first batch, under the index of Raft's first entry.
type founder struct{ *store.Store }

func (founder) Leading() error                 { return nil }
func (founder) Confirm() error                 { return nil }
func (f founder) Replicate(batch []byte) error { return f.Apply(1, batch) }

// condense applies the whole log of a node that does not run, and replaces it with a snapshot in which only that node votes.
func (n *Node) condense(bootstrap bool) (err error) {
	d, err := n.openDisk(slog.New(slog.DiscardHandler), nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	config := n.raftConfig(d, DefaultElectionTimeout)
	address, nowhere := raft.NewInmemTransport(raft.ServerAddress(n.Address))
	alone := raft.Configuration{Servers: []raft.Server{{ID: config.LocalID, Address: address}}}
	if bootstrap {
		if err := raft.BootstrapCluster(config, d.log, d.file, d.snapshots, nowhere, alone); err != nil {
			return err
		}
	} else if used, err := raft.HasExistingState(d.log, d.file, d.snapshots); !used {
		return err // it joined, and was never served
	}
	m := &lastSnapshot{machine: machine{n}}
	defer m.release()
	return raft.RecoverCluster(config, m, d.log, d.file, d.snapshots, nowhere, alone)
}

// lastSnapshot releases the snapshot that raft.RecoverCluster takes, and does not.
type lastSnapshot struct {
	machine
	taken raft.FSMSnapshot
}

func (m *lastSnapshot) Snapshot() (_ raft.FSMSnapshot, err error) {
	m.parts.drop() // their last part will never come
	m.taken, err = m.machine.Snapshot()
	return m.taken, err
}

func (m *lastSnapshot) release() {
	if m.taken != nil {
		m.taken.Release()
	}
}

// Salvage stores all that the log of a node that does not run holds. The node
// cannot know which of its last entries were acknowledged, so it keeps them all.
// Only [Leave] may follow.
func (n *Node) Salvage() error { return n.condense(false) }

// Leave makes a data directory that is not served that of a single node.
func Leave(data string, s *store.Store) error {
	folder := folderOf(data)
	if err := os.Remove(filepath.Join(folder, identityFile)); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if err := errors.Join(os.RemoveAll(folder), syncFolder(data)); err != nil {
		return err
	}
	return s.Detach()
}
