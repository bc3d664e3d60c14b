// Package cluster keeps several stores equal, with hashicorp/raft. It knows
// nodes and batches, and nothing of entries or rights.
//
// [Init] makes a store the first node, and [Join] copies it to another. A node
// keeps its keys, its Raft log and its snapshots in the folder "cluster" of the
// data directory (identity.go). [Open] and [Node.Start] run it.
//
// The leader's writer hands each batch to Raft (lead.go), and every node applies
// it (machine.go). Others send their requests to the leader (rpc.go). All of it
// goes over one port with mutual TLS (network.go), open only to the keys that
// the replicated roster lists (roster.go). Nodes ask each other how they are
// (heartbeat.go), which tells each how old its copy may be, and whether it equals
// the others (digest.go). A node whose files disagree does not start (inspect.go).
package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

// DefaultElectionTimeout is [Config.ElectionTimeout] if that is 0.
const DefaultElectionTimeout = time.Second

const (
	// An idle follower learns of a commit one to two of these later, and a forwarded write waits for that.
	commitTimeout = 10 * time.Millisecond
	// A snapshot copies the whole store, so it is worth many batches.
	snapshotThreshold = 1 << 15

	heartbeatInterval = 250 * time.Millisecond
	peerTimeout       = 10 * time.Second
)

// Config is what a running node needs from its owner. All but ElectionTimeout must be set.
type Config struct {
	Logger   *slog.Logger
	Version  string
	MaxStale time.Duration
	KeyFile  string // is handed to a node that joins
	// A follower stands for election one to three of these after it last heard the leader.
	ElectionTimeout time.Duration

	Audit Audit
	// Serve answers, on the leader, what another node gave to [Node.Forward].
	Serve func(ctx context.Context, request []byte) (reply []byte)
	// Lead is called each time this node becomes the leader. Its context ends with the leadership.
	Lead func(ctx context.Context)
}

// Audit records a change of membership in the write that makes it.
type Audit func(tx *store.Tx, action, message string) error

// Node is one member of a cluster. It is safe for concurrent use.
type Node struct {
	*identity
	store *store.Store

	started atomic.Bool // what follows is set
	cfg     Config
	raft    *raft.Raft
	disk    *disk
	network *network
	server  *http.Server
	client  *http.Client

	ctx      context.Context
	cancel   context.CancelFunc
	running  sync.WaitGroup
	changed  signal
	changing sync.Mutex // held through a change of membership

	roster  atomic.Pointer[roster]
	ledTerm atomic.Uint64         // the latest term in which it led and had applied all before
	failure atomic.Pointer[error] // why it applies no more
	freshAt atomic.Pointer[time.Time]
	removed atomic.Bool
	peers   peers
	digests digests

	parts         parts
	applyingLarge atomic.Bool
}

// Open returns the node that the data directory is, or nil if it belongs to no cluster.
func Open(data string, s *store.Store) (*Node, error) {
	id, err := loadIdentity(folderOf(data))
	if id == nil {
		return nil, err
	}
	return &Node{identity: id, store: s}, nil
}

// Start listens and takes part in the cluster, until Close.
func (n *Node) Start(cfg Config) (err error) {
	n.cfg = cfg
	n.ctx, n.cancel = context.WithCancel(context.Background())
	n.loadRoster()
	if n.disk, err = n.openDisk(cfg.Logger, n.agree); err != nil {
		return err
	}
	if !n.Served {
		n.Served = true
		if err := n.save(); err != nil {
			return errors.Join(err, n.disk.Close())
		}
	}
	if n.network, err = listen(n); err != nil {
		return errors.Join(err, n.disk.Close())
	}
	transport := newTransport(n.network, n.disk)
	n.digests.wanted = make(chan *store.View, 1)
	n.raft, err = raft.NewRaft(n.raftConfig(n.disk, cmp.Or(cfg.ElectionTimeout, DefaultElectionTimeout)), machine{n}, n.disk.log, n.disk.file, n.disk.snapshots, transport)
	if err != nil {
		return errors.Join(fmt.Errorf("starting Raft: %w", err), transport.Close(), n.network.Close(), n.disk.Close())
	}
	n.disk.snapshots.inUse.Store(true)
	n.serveCalls()
	n.store.SetReplicator(n)
	n.started.Store(true)
	for _, work := range []func(){n.network.accept, n.watch, n.heartbeat, n.lead, n.makeDigests, n.keepFiles} {
		n.running.Go(work)
	}
	cfg.Logger.Info("listening", "service", "cluster", "address", n.network.Addr().String(), "node", n.Name)
	return nil
}

func (id *identity) raftConfig(d *disk, electionTimeout time.Duration) *raft.Config {
	c := raft.DefaultConfig()
	c.LocalID, c.Logger, c.NoLegacyTelemetry = raft.ServerID(id.Name), d.logger, true
	c.HeartbeatTimeout, c.ElectionTimeout, c.LeaderLeaseTimeout = electionTimeout, electionTimeout, electionTimeout
	c.CommitTimeout, c.SnapshotThreshold = commitTimeout, snapshotThreshold
	return c
}

// Close hands over the leadership, if the node has it, and leaves. The node stays a member.
func (n *Node) Close() error {
	if !n.started.Load() || n.ctx.Err() != nil {
		return nil
	}
	_ = n.handOver() // otherwise there is an election
	grace, cancel := context.WithTimeout(n.ctx, time.Second)
	defer cancel()
	_ = n.server.Shutdown(grace) // what is still running is cut off next
	n.cancel()
	err := errors.Join(n.network.Close(), n.server.Close(), n.raft.Shutdown().Error())
	n.running.Wait()
	n.digests.dropWanted()
	n.client.CloseIdleConnections()
	return errors.Join(err, n.disk.Close())
}

// applied returns the index of the last batch in the store.
func (n *Node) applied() uint64 {
	v, err := n.store.View()
	if err != nil {
		return 0
	}
	defer v.Release()
	return v.Applied()
}

// await returns once done holds. It looks after each batch, and at each heartbeat.
func (n *Node) await(ctx context.Context, done func() bool) error {
	for {
		changed := n.changed.next()
		if done() {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		case <-n.ctx.Done():
			return raft.ErrRaftShutdown
		}
	}
}

// wait is future.Error, which alone may never return if Raft shuts down.
func (n *Node) wait(future raft.Future) error {
	done := make(chan error, 1)
	go func() { done <- future.Error() }()
	select {
	case err := <-done:
		return err
	case <-n.ctx.Done():
		return raft.ErrRaftShutdown
	}
}

// signal wakes all who wait for it.
type signal struct {
	mu      sync.Mutex
	waiting chan struct{}
}

func (s *signal) next() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting == nil {
		s.waiting = make(chan struct{})
	}
	return s.waiting
}

func (s *signal) raise() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting != nil {
		close(s.waiting)
		s.waiting = nil
	}
}

// LongestElection is how long it can take to replace a leader: up to three timeouts to miss it, two more for a second vote, and one to spare.
func (n *Node) LongestElection() time.Duration {
	return 6 * cmp.Or(n.cfg.ElectionTimeout, DefaultElectionTimeout)
}
