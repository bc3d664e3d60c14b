package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
)

const (
	snapshotsKept = 1
	cachedBatches = 16 // the latest, which followers are about to be sent
)

// disk is what Raft stores. The store's lock keeps other processes from it.
type disk struct {
	file      *logFile
	log       raft.LogStore // the file, behind a cache
	snapshots *snapshots
	logger    hclog.Logger
}

// openDisk opens the node's files if they are whole and accept, unless nil, has no objection.
func (n *Node) openDisk(log *slog.Logger, accept func(inspection) error) (_ *disk, err error) {
	if err := os.MkdirAll(n.folder, 0o700); err != nil {
		return nil, err
	}
	in, err := n.inspect()
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, in.log.Close())
		}
	}()
	if accept != nil {
		if err := accept(in); err != nil {
			return nil, err
		}
	}
	if in.stateDamage != nil && in.lacksBatches {
		return nil, in.stateDamage
	}
	logger := hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: io.Discard, Level: hclog.Off})
	logger.RegisterSink(&raftLog{to: log, last: map[string]time.Time{}})
	d := &disk{file: in.log, logger: logger, snapshots: &snapshots{folder: n.folder}}
	if err := d.file.openForWriting(); err != nil {
		return nil, fmt.Errorf("opening the Raft log: %w", err)
	}
	d.file.onDamage = n.fail
	if d.log, err = raft.NewLogCache(cachedBatches, d.file); err != nil {
		return nil, err
	}
	if d.snapshots.FileSnapshotStore, err = raft.NewFileSnapshotStoreWithLogger(n.folder, snapshotsKept, logger); err != nil {
		return nil, err
	}
	if in.stateDamage != nil {
		log.Warn("the snapshot is damaged, and is made again from the store", "snapshot", in.snapshot.ID)
		return d, n.retake(d, in.snapshot.SnapshotMeta)
	}
	if in.snapshot.ID != "" {
		d.snapshots.seal(in.snapshot.ID)
	}
	return d, nil
}

// retake replaces a snapshot with the store, which may be further on: whoever gets it passes over the batches that it has.
func (n *Node) retake(d *disk, old raft.SnapshotMeta) error {
	state, err := machine{n}.Snapshot()
	if err != nil {
		return err
	}
	defer state.Release()
	_, nowhere := raft.NewInmemTransport("")
	sink, err := d.snapshots.Create(old.Version, old.Index, old.Term, old.Configuration, old.ConfigurationIndex, nowhere)
	if err != nil {
		return err
	}
	if err := state.Persist(sink); err != nil {
		return errors.Join(err, sink.Cancel())
	}
	return sink.Close()
}

func (d *disk) Close() error { return d.file.Close() }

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
