package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

const heartbeatTimeout = 2 * time.Second

// report is a node's word on itself.
type report struct {
	Name    string        `json:"name"`
	Version string        `json:"version"`
	Leading bool          `json:"leading"`
	Ready   bool          `json:"ready"`
	Applied uint64        `json:"applied"` // in its store
	Logged  uint64        `json:"logged"`  // by Raft's count, which is 0 until it has a snapshot
	Age     time.Duration `json:"age"`     // see [Node.age]
	Roster  roster        `json:"roster"`

	// The first release leaves these out.
	Protocol int      `json:"protocol,omitempty"`
	Digests  []digest `json:"digests,omitempty"`
	Damage   string   `json:"damage,omitempty"`
	Diverged bool     `json:"diverged,omitempty"`
}

// The protocol rises with each kind of log entry that is new. One is written only once all members speak it.
const (
	protocolParts = 1 // a batch in parts; the node makes digests too
	ownProtocol   = protocolParts
)

// peerStatus is the outcome of the latest heartbeat to a peer.
type peerStatus struct {
	report        // the last that came
	fault  string // "" if it came just now
	asking bool
}

// milestone says that a store with Applied holds all that was committed at a time.
type milestone struct {
	applied uint64
	at      time.Time
}

// peers is what a node has heard of the others.
type peers struct {
	mu   sync.Mutex
	seen map[string]*peerStatus // by fingerprint
	goal *milestone             // kept until it is reached, or a node under load would chase it for ever
}

// of needs the lock.
func (p *peers) of(m member) *peerStatus {
	if p.seen == nil {
		p.seen = map[string]*peerStatus{}
	}
	if p.seen[m.Fingerprint] == nil {
		p.seen[m.Fingerprint] = &peerStatus{fault: "it has not answered yet"}
	}
	return p.seen[m.Fingerprint]
}

func (n *Node) report() report {
	r := report{Name: n.Name, Version: n.cfg.Version, Leading: n.Leading() == nil, Roster: *n.roster.Load()}
	r.Age, _ = n.age()
	r.Ready = n.Fresh() == nil && n.store.Healthy() == nil
	r.Applied, r.Logged = n.applied(), n.raft.AppliedIndex()
	r.Protocol = ownProtocol
	r.Digests, _ = n.digests.get()
	if damage := n.Damage(); damage != nil {
		r.Damage, r.Diverged = damage.Error(), errors.Is(damage, errDiverged)
	}
	return r
}

// reports returns the last word of each member that has answered since this node started, by name.
func (n *Node) reports() map[string]report {
	all := map[string]report{n.Name: n.report()}
	n.peers.mu.Lock()
	defer n.peers.mu.Unlock()
	for _, m := range n.roster.Load().Members {
		if r := n.peers.of(m).report; r.Name != "" {
			all[m.Name] = r
		}
	}
	return all
}

// allSpeak reports whether every member is known to speak a protocol.
func (n *Node) allSpeak(protocol int) bool {
	reports := n.reports()
	return !slices.ContainsFunc(n.roster.Load().Members, func(m member) bool { return reports[m.Name].Protocol < protocol })
}

func (n *Node) serveHeartbeat(context.Context, []byte) ([]byte, error) {
	return json.Marshal(n.report())
}

// heartbeat asks each peer for its report, again and again.
func (n *Node) heartbeat() {
	tick := time.NewTicker(heartbeatInterval)
	defer tick.Stop()
	for {
		n.peers.mu.Lock()
		n.advance()
		for _, m := range n.roster.Load().Members {
			if s := n.peers.of(m); m.Name != n.Name && !s.asking {
				s.asking = true
				n.running.Go(func() { n.visit(m) })
			}
		}
		n.peers.mu.Unlock()
		select {
		case <-n.ctx.Done():
			return
		case <-tick.C:
		}
	}
}

func (n *Node) visit(m member) {
	asked := time.Now()
	r, err := n.ask(m)
	if err == nil {
		n.adopt(r.Roster)
		n.enlist(m, r)
	}
	// A peer with an older roster may just not know of this node yet.
	if refusal, ok := errors.AsType[unlistedError](err); ok && refusal.revision > n.roster.Load().Revision {
		n.noteRemoval()
	}
	n.peers.mu.Lock()
	defer n.peers.mu.Unlock()
	s := n.peers.of(m)
	s.asking = false
	if err != nil {
		s.fault = err.Error()
		return
	}
	s.report, s.fault = r, ""
	if r.Leading && n.peers.goal == nil {
		n.peers.goal = &milestone{r.Applied, asked.Add(-r.Age)}
	}
	n.advance()
}

func (n *Node) ask(m member) (r report, err error) {
	ctx, cancel := context.WithTimeout(n.ctx, heartbeatTimeout)
	defer cancel()
	reply, _, err := n.call(ctx, m.Address, pathHeartbeat, nil)
	if err != nil {
		return r, plainly(err)
	}
	if err := json.Unmarshal(reply, &r); err != nil || r.Name == m.Name {
		return r, err
	}
	return r, fmt.Errorf("its address leads to %s", r.Name)
}

// advance needs the peers' lock.
func (n *Node) advance() {
	goal := n.peers.goal
	if goal == nil || n.applied() < goal.applied {
		return
	}
	if old := n.freshAt.Load(); old == nil || goal.at.After(*old) {
		n.freshAt.Store(&goal.at)
	}
	n.peers.goal = nil
	n.changed.raise()
}

// age returns how long ago this node last knew that it held every acknowledged write.
func (n *Node) age() (age time.Duration, known bool) {
	at, now := n.freshAt.Load(), time.Now()
	if at == nil {
		return 0, false
	}
	// The monotonic clock stands still while a machine is suspended.
	return max(now.Sub(*at), now.Round(0).Sub(at.Round(0))), true
}

// Fresh returns nil if this node's copy is recent enough to judge credentials and rights by.
func (n *Node) Fresh() error {
	if err := n.working(); err != nil {
		return err
	}
	switch age, known := n.age(); {
	case !known:
		return errBehind
	case age > n.cfg.MaxStale:
		return errStale
	}
	return nil
}

// AwaitFresh returns when Fresh is nil, or the context has ended.
func (n *Node) AwaitFresh(ctx context.Context) {
	_ = n.await(ctx, func() bool { return n.Fresh() == nil && n.leader() != "" })
}

// HasFirstRelease reports whether a member has last answered as the first release.
// One that has not answered does not count, or a node that is down would stop writes.
func (n *Node) HasFirstRelease() bool {
	n.peers.mu.Lock()
	defer n.peers.mu.Unlock()
	return slices.ContainsFunc(n.roster.Load().Members, func(m member) bool {
		r := n.peers.of(m).report
		return r.Name != "" && r.Protocol == 0
	})
}
