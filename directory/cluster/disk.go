package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
)

const (
	snapshotsKept = 1
	cachedBatches = 16 // the latest, which followers are about to be sent
)

// disk is what Raft stores. The store's lock keeps other processes from it.
type disk struct {
	*raftboltdb.BoltStore
	log       raft.LogStore
	snapshots raft.SnapshotStore
	logger    hclog.Logger
}

func openDisk(folder string, log *slog.Logger) (d *disk, err error) {
	logger := hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: io.Discard, Level: hclog.Off})
	logger.RegisterSink(&raftLog{to: log, last: map[string]time.Time{}})
	d = &disk{logger: logger}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, err
	}
	if d.snapshots, err = raft.NewFileSnapshotStoreWithLogger(folder, snapshotsKept, logger); err != nil {
		return nil, err
	}
	if d.BoltStore, err = raftboltdb.NewBoltStore(filepath.Join(folder, "raft.db")); err != nil {
		return nil, fmt.Errorf("opening the Raft log: %w", err)
	}
	if d.log, err = raft.NewLogCache(cachedBatches, d.BoltStore); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// raftLog passes Raft's log on. Raft calls each miss of a peer an error, many
// times a second, so an error is a warning once a minute and all else is for debugging.
type raftLog struct {
	to   *slog.Logger
	mu   sync.Mutex
	last map[string]time.Time
}

func (l *raftLog) Accept(_ string, from hclog.Level, message string, args ...any) {
	level := slog.LevelDebug
	l.mu.Lock()
	if from >= hclog.Error && !slices.ContainsFunc(args, isOwnClosing) && time.Since(l.last[message]) > time.Minute {
		level, l.last[message] = slog.LevelWarn, time.Now()
	}
	l.mu.Unlock()
	l.to.Log(context.Background(), level, "raft: "+message, args...)
}

func isOwnClosing(arg any) bool {
	err, _ := arg.(error)
	return errors.Is(err, net.ErrClosed)
}
