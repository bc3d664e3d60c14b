package cluster

import (
	"errors"
	"os"
	"time"

	"github.com/hashicorp/raft"
)

// Raft trims its log by the number of entries, whatever their size.
const (
	maxLogBytes      = 48 << 20
	trailingLogBytes = 16 << 20 // stay, so that a follower that is a little behind needs no snapshot
	maxLogFileBytes  = 80 << 20

	trimInterval  = 500 * time.Millisecond
	trimRetry     = 30 * time.Second
	scrubInterval = time.Hour
)

// keepFiles bounds the log in bytes, replaces a damaged snapshot, and now and then reads all files.
func (n *Node) keepFiles() {
	scrub := time.NewTicker(scrubInterval)
	defer scrub.Stop()
	for rest := trimInterval; ; {
		var err error
		select {
		case <-n.ctx.Done():
			return
		case <-scrub.C:
			err = n.Verify()
		case <-time.After(rest):
			err = n.trim()
		}
		rest = trimInterval
		if err != nil && n.ctx.Err() == nil && n.failure.Load() == nil {
			n.cfg.Logger.Warn("keeping the Raft log and its snapshot", "error", err)
			rest = trimRetry
		}
	}
}

func (n *Node) trim() error {
	log := n.disk.file
	if n.failure.Load() != nil || n.parts.inProgress.Load() || n.applyingLarge.Load() {
		return nil
	}
	if log.size() > maxLogBytes && log.sizeUpTo(n.applied()) > maxLogBytes || n.disk.snapshots.spoilt.Load() {
		if err := n.snapshotKeeping(log.lastWithin(trailingLogBytes)); err != nil {
			return err
		}
	}
	if info, err := os.Stat(log.path()); err == nil && info.Size() > maxLogFileBytes && log.size() <= maxLogBytes/2 {
		return log.rewrite()
	}
	return nil
}

// snapshotKeeping takes a snapshot, and trims the log to at most that many entries before it.
func (n *Node) snapshotKeeping(entries uint64) error {
	if n.disk.snapshots.spoilt.Load() && n.Leading() == nil {
		_ = n.submit(digestCall) // Raft takes no snapshot between a change of members and the next entry
	}
	usual := n.raft.ReloadableConfig()
	fewer := usual
	fewer.TrailingLogs = min(entries, usual.TrailingLogs)
	if err := n.raft.ReloadConfig(fewer); err != nil {
		return err
	}
	err := n.wait(n.raft.Snapshot())
	if err == nil {
		n.disk.snapshots.spoilt.Store(false)
	} else if errors.Is(err, raft.ErrNothingNewToSnapshot) {
		err = nil
	}
	return errors.Join(err, n.raft.ReloadConfig(usual))
}
