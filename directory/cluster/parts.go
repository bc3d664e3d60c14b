package cluster

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"

	"example.com/ambit/directory/store"
)

// A large batch goes into the log in parts, since Raft does nothing else while it stores or sends
// one entry. Nodes gather the parts in memory, and apply the batch with the last of them.
const (
	partBytes = 1 << 20
	// partMark starts a part. A batch starts with its format version, which never gets this high.
	partMark = 0x7f

	// maxWholeBytes bounds a batch while some node may not know parts.
	maxWholeBytes = 64 << 20
	// largeBytes is a batch that takes long enough to apply for a bind not to wait for it.
	largeBytes = 4 << 20
)

type partHeader struct {
	Mark          byte
	Batch         uint64 // random
	Number, Count uint32
}

const errNoParts tooLargeError = "a write takes at most 64 MiB until every node has answered this one and runs its release: see ambit cluster status"

type tooLargeError string

func (e tooLargeError) Error() string { return string(e) }
func (tooLargeError) Unwrap() error   { return store.ErrBatchTooLarge }

// Replicate returns once a quorum has the batch, and this node has applied it.
func (n *Node) Replicate(batch []byte) error {
	if len(batch) <= partBytes || !n.allSpeak(protocolParts) {
		if len(batch) > maxWholeBytes {
			return errNoParts
		}
		return n.submit(batch)
	}
	header := partHeader{Mark: partMark, Batch: rand.Uint64(), Count: uint32((len(batch) + partBytes - 1) / partBytes)}
	for piece := range slices.Chunk(batch, partBytes) {
		part, _ := binary.Append(nil, binary.BigEndian, header) // its size is fixed
		err := n.submit(append(part, piece...))
		header.Number++
		switch {
		case err != nil && header.Number < header.Count:
			return errNoLeader // without its last part it is surely not made
		case err != nil:
			return err
		}
	}
	if len(batch) > largeBytes {
		n.awaitFollowers()
	}
	return nil
}

// awaitFollowers holds further writes back for a while. They would only queue behind a large batch, and stall the log.
func (n *Node) awaitFollowers() {
	ctx, cancel := context.WithTimeout(n.ctx, peerTimeout)
	defer cancel()
	applied := n.applied()
	_ = n.await(ctx, func() bool { // the write is made in any case
		return !slices.ContainsFunc(n.Status().Members, func(m Member) bool { return m.Role == RoleFollower && m.Ready && m.Applied < applied })
	})
}

// parts are those of the batch that is arriving. Only Raft's applying goroutine touches them.
type parts struct {
	last       partHeader
	pieces     [][]byte
	inProgress atomic.Bool
}

func (p *parts) drop() {
	p.pieces = nil
	p.inProgress.Store(false)
}

// add takes an entry of the log, and returns the batch that it is or completes, if any. Any other
// batch ends one that is in progress, whose leader is then gone. All nodes come to the same result.
func (p *parts) add(entry []byte) (batch []byte, err error) {
	var header partHeader
	size, err := binary.Decode(entry, binary.BigEndian, &header)
	if err != nil || header.Mark != partMark {
		p.drop()
		return entry, nil
	}
	if header.Number == 0 {
		p.drop()
	} else if header.Batch != p.last.Batch || int(header.Number) != len(p.pieces) {
		p.drop()
		return nil, store.ErrStaleBatch
	}
	p.last, p.pieces = header, append(p.pieces, entry[size:])
	p.inProgress.Store(true)
	if header.Number+1 < header.Count {
		return nil, nil
	}
	defer p.drop()
	batch = make([]byte, 0, len(p.pieces)*partBytes)
	for _, piece := range p.pieces {
		batch = append(batch, piece...)
		runtime.Gosched() // a copy cannot be interrupted, and the collector would hold up the heartbeats for it
	}
	return batch, nil
}
