package cluster

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc64"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/hashicorp/raft"

	"example.com/ambit/internal/watermark"
)

// A snapshot is a folder named by its term, its index and the time. Raft keeps
// a checksum of its state in the description, and none of the description.
const (
	snapshotsName   = "snapshots"
	stateName       = "state.bin"
	descriptionName = "meta.json"
	sealName        = "meta.sum"
)

var crcTable = crc64.MakeTable(crc64.ECMA)

// description is what Raft notes of a snapshot.
type description struct {
	raft.SnapshotMeta
	CRC []byte
}

// latestSnapshot returns the checked description of the newest snapshot, or the zero value if there is none.
func latestSnapshot(folder string) (d description, err error) {
	all, err := os.ReadDir(filepath.Join(folder, snapshotsName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return d, err
	}
	var named raft.SnapshotMeta
	for _, entry := range all {
		m := raft.SnapshotMeta{ID: entry.Name()}
		_, err := fmt.Sscanf(m.ID, "%d-%d-", &m.Term, &m.Index)
		if err == nil && !strings.HasSuffix(m.ID, ".tmp") && cmp.Or(cmp.Compare(m.Term, named.Term), cmp.Compare(m.Index, named.Index)) >= 0 {
			named = m
		}
	}
	if named.ID == "" {
		return d, nil
	}
	name := filepath.Join(snapshotsName, named.ID, descriptionName)
	text, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return d, err
	}
	seal := watermark.Read(filepath.Join(folder, snapshotsName, named.ID, sealName))
	if seal != 0 && seal != crc64.Checksum(text, crcTable) || json.Unmarshal(text, &d) != nil ||
		d.ID != named.ID || d.Term != named.Term || d.Index != named.Index || d.Version != raft.SnapshotVersionMax {
		return d, damaged(name, "it is missing or has changed")
	}
	return d, nil
}

// checkState reads the state of a snapshot, if there is one.
func (d description) checkState(folder string) error {
	if d.ID == "" {
		return nil
	}
	name := filepath.Join(snapshotsName, d.ID, stateName)
	file, err := os.Open(filepath.Join(folder, name))
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(name, "it is missing")
	} else if err != nil {
		return err
	}
	defer file.Close()
	sum := crc64.New(crcTable)
	if size, err := io.Copy(sum, file); err != nil || size != d.Size || string(sum.Sum(nil)) != string(d.CRC) {
		return damaged(name, "it is cut off or fails its checksum")
	}
	return nil
}

// snapshots is Raft's store of them, which seals each new one and notices one that cannot be sent.
type snapshots struct {
	*raft.FileSnapshotStore
	folder string
	inUse  atomic.Bool // Raft has started, and lists them only to send one
	spoilt atomic.Bool // a new one is needed
}

func (s *snapshots) Create(version raft.SnapshotVersion, index, term uint64, c raft.Configuration, cIndex uint64, t raft.Transport) (raft.SnapshotSink, error) {
	sink, err := s.FileSnapshotStore.Create(version, index, term, c, cIndex, t)
	return sealingSink{sink, s}, err
}

func (s *snapshots) List() ([]*raft.SnapshotMeta, error) {
	all, err := s.FileSnapshotStore.List()
	if len(all) == 0 && s.inUse.Load() {
		s.spoilt.Store(true)
	}
	return all, err
}

func (s *snapshots) Open(id string) (*raft.SnapshotMeta, io.ReadCloser, error) {
	if _, err := latestSnapshot(s.folder); err != nil {
		s.spoilt.Store(true)
		return nil, nil, err
	}
	meta, state, err := s.FileSnapshotStore.Open(id)
	if err != nil {
		s.spoilt.Store(true)
	}
	return meta, state, err
}

// seal notes the checksum of a description. Without it that is only checked less well.
func (s *snapshots) seal(id string) {
	folder := filepath.Join(s.folder, snapshotsName, id)
	if text, err := os.ReadFile(filepath.Join(folder, descriptionName)); err == nil {
		if mark, err := watermark.Open(filepath.Join(folder, sealName), crc64.Checksum(text, crcTable)); err == nil {
			_ = mark.Close() // it is synced
		}
	}
}

type sealingSink struct {
	raft.SnapshotSink
	store *snapshots
}

func (s sealingSink) Close() error {
	if err := s.SnapshotSink.Close(); err != nil {
		return err
	}
	s.store.seal(s.ID())
	return nil
}
