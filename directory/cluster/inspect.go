package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

// inspection is what the files of a node that does not run say.
type inspection struct {
	log         *logFile
	snapshot    description
	stateDamage error // of the snapshot

	servers      []raft.Server // by the latest configuration
	serversIndex uint64
	lacksBatches bool // the snapshot may hold batches that the store lacks
}

// inspect reads the log and the snapshot, and changes nothing. Close the log afterwards.
func (n *Node) inspect() (in inspection, err error) {
	if in.snapshot, err = latestSnapshot(n.folder); err != nil {
		return in, err
	}
	if in.stateDamage = in.snapshot.checkState(n.folder); in.stateDamage != nil && !errors.Is(in.stateDamage, store.ErrDamaged) {
		return in, in.stateDamage
	}
	in.servers, in.serversIndex = in.snapshot.Configuration.Servers, in.snapshot.ConfigurationIndex
	in.log = &logFile{folder: n.folder}
	applied, idle := n.applied(), uint64(0)
	err = in.log.inspect(in.snapshot.SnapshotMeta, n.Served, func(entry *raft.Log) {
		if entry.Type == raft.LogConfiguration && entry.Index > in.serversIndex {
			in.servers, in.serversIndex = raft.DecodeConfiguration(entry.Data).Servers, entry.Index
		}
		if applied < entry.Index && entry.Index <= in.snapshot.Index && (entry.Type != raft.LogCommand || isDigestCall(entry.Data)) {
			idle++
		}
	})
	if err != nil {
		return in, errors.Join(err, in.log.Close())
	}
	in.lacksBatches = applied+idle < in.snapshot.Index
	return in, nil
}

// agree returns an error unless the node's identity, its store with the roster, and its log belong together.
func (n *Node) agree(in inspection) error {
	if _, err := os.Stat(filepath.Join(n.folder, divergedName)); err == nil {
		return errDiverged
	}
	applied, listed := n.applied(), n.storedRoster()
	if applied == 0 || !slices.Contains(listed.Members, member{n.Name, n.Address, fingerprint(n.Own.Certificate)}) {
		return damageError(fmt.Sprintf("the store does not list the node %s that %s/%s describes: it was removed, or one of them was replaced", n.Name, folderName, identityFile))
	}
	// A node that has just joined has a copy that is ahead of its log, but no vote.
	if !slices.ContainsFunc(in.servers, func(s raft.Server) bool { return string(s.ID) == n.Name && s.Suffrage == raft.Voter }) {
		return nil
	}
	if _, last := in.log.ends(); max(last, in.snapshot.Index) < applied {
		return damaged(logName, "it ends at entry %d, but the store has applied entry %d", max(last, in.snapshot.Index), applied)
	}
	for _, s := range in.servers {
		isListed := slices.ContainsFunc(listed.Members, func(m member) bool { return m.Name == string(s.ID) && m.Address == string(s.Address) })
		if !isListed && s.Suffrage == raft.Voter && in.serversIndex <= applied {
			return damaged(logName, "by it or its snapshot %s at %s votes, which the store does not list", s.ID, s.Address)
		}
	}
	return nil
}

// Verify reads the node's own files, and returns what is wrong with them, or nil.
func (n *Node) Verify() error {
	if !n.started.Load() || n.ctx.Err() != nil {
		in, err := n.inspect()
		if err != nil {
			return err
		}
		return errors.Join(cmp.Or(n.agree(in), in.stateDamage), in.log.Close())
	}
	if id, err := loadIdentity(n.folder); id == nil {
		err = cmp.Or(err, ErrNoFolder)
		if errors.Is(err, store.ErrDamaged) {
			n.fail(err)
		}
		return err
	}
	return cmp.Or(n.disk.file.verify(), n.disk.snapshots.verify(), n.ownDamage())
}

// verify has a damaged snapshot replaced.
func (s *snapshots) verify() error {
	for {
		d, err := latestSnapshot(s.folder)
		if err == nil {
			err = d.checkState(s.folder)
		}
		if again, _ := latestSnapshot(s.folder); again.ID != d.ID {
			continue // a new one has taken its place meanwhile
		}
		if damage, ok := errors.AsType[damageError](err); ok {
			s.spoilt.Store(true)
			return spoiltError(damage)
		}
		return err
	}
}

// spoiltError is damage to the snapshot of a node that runs.
type spoiltError string

func (e spoiltError) Error() string { return string(e) + "; the node takes a new snapshot by itself" }
func (spoiltError) Unwrap() error   { return store.ErrDamaged }
