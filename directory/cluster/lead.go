package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/hashicorp/raft"
)

// working returns nil if the node runs and applies what it is sent.
func (n *Node) working() error {
	switch {
	case !n.started.Load():
		return errNotServed
	case n.Damage() != nil:
		return n.Damage()
	case n.failure.Load() != nil:
		return errBroken
	case n.removed.Load():
		return errRemoved
	}
	return nil
}

// leader returns the name of the node that this one takes for the leader, or "".
func (n *Node) leader() string {
	_, name := n.raft.LeaderWithID()
	return string(name)
}

// Leading returns nil if this node leads, and has applied all that earlier leaders committed.
func (n *Node) Leading() error {
	if err := n.working(); err != nil {
		return err
	}
	if n.raft.State() != raft.Leader || n.raft.CurrentTerm() != n.ledTerm.Load() {
		return errNoLeader
	}
	return nil
}

// Confirm asks a quorum whether this node still leads.
func (n *Node) Confirm() error {
	if n.wait(n.raft.VerifyLeader()) != nil {
		return errNoLeader
	}
	return n.Leading()
}

// submit returns once a quorum has an entry, and this node has applied it.
func (n *Node) submit(entry []byte) error {
	future := n.raft.Apply(entry, 0)
	switch err := n.wait(future); {
	case errors.Is(err, raft.ErrNotLeader), errors.Is(err, raft.ErrLeadershipTransferInProgress):
		return errNoLeader
	case err != nil:
		return errUnknown
	}
	err, _ := future.Response().(error)
	return err
}

// watch follows this node's role.
func (n *Node) watch() {
	tick := time.NewTicker(heartbeatInterval)
	defer tick.Stop()
	for known := ""; ; n.changed.raise() {
		select {
		case <-n.ctx.Done():
			return
		case <-n.raft.LeaderCh():
		case <-tick.C:
		}
		n.loadRoster()
		if !n.admits(fingerprint(n.Own.Certificate)) {
			n.noteRemoval()
		}
		if damage := n.store.Damage(); damage != nil {
			n.fail(damage)
		}
		n.compareDigests()
		if failure := n.failure.Load(); failure != nil && n.raft.State() != raft.Shutdown {
			// It must not be elected, nor count towards a quorum for writes that it cannot serve.
			n.cfg.Logger.Error("this node cannot apply the cluster's writes, and takes no part until a restart", "error", *failure)
			_ = n.handOver()
			_ = n.raft.Shutdown().Error()
		}
		if n.raft.State() == raft.Leader {
			n.hold()
		}
		if leader := n.leader(); leader != known {
			known = leader
			if leader == "" {
				n.cfg.Logger.Warn("this node knows no leader of the cluster")
			} else {
				n.cfg.Logger.Info("the cluster has a leader", "leader", leader)
			}
		}
	}
}

func (n *Node) noteRemoval() {
	if !n.removed.Swap(true) {
		n.cfg.Logger.Warn("this node has been removed from its cluster: stop it and erase its data directory")
	}
}

// hold takes up a leadership that is new, and confirms one that is not.
func (n *Node) hold() {
	asked, term := time.Now(), n.raft.CurrentTerm()
	if term != n.ledTerm.Load() {
		if n.wait(n.raft.Barrier(0)) != nil || n.failure.Load() != nil {
			return
		}
		if applied := n.applied(); n.raft.LastIndex() < applied {
			// Its store would pass over the next writes as known, after they were acknowledged.
			n.fail(damaged(logName, "it ends before entry %d, which the store has applied", applied))
			return
		}
		n.freshAt.Store(&asked)
		n.ledTerm.Store(term)
		return
	}
	if n.Confirm() == nil {
		n.freshAt.Store(&asked)
	}
	if n.store.Healthy() != nil {
		_ = n.handOver() // its disk is full; with no better node it stays
	}
}

// handOver makes the fittest other voter the leader, if this node is.
func (n *Node) handOver() error {
	if n.raft.State() != raft.Leader {
		return nil
	}
	var best *Member
	for _, m := range n.Status().Members {
		if m.Role == RoleFollower && m.Ready && !m.Diverged && (best == nil || m.Applied > best.Applied) {
			best = &m
		}
	}
	if best == nil {
		return RefusalError("no other node is ready to lead")
	}
	if n.wait(n.raft.LeadershipTransferToServer(raft.ServerID(best.Name), raft.ServerAddress(best.Address))) != nil {
		return errNoLeader
	}
	return nil
}

// lead runs the owner's work for each term in which this node leads.
func (n *Node) lead() {
	for n.await(n.ctx, func() bool { return n.Leading() == nil }) == nil && n.ctx.Err() == nil {
		term := n.ledTerm.Load()
		ctx, cancel := context.WithCancel(n.ctx)
		go func() {
			defer cancel()
			_ = n.await(ctx, func() bool { return n.Leading() != nil || n.ledTerm.Load() != term })
		}()
		n.cfg.Lead(ctx)
		<-ctx.Done()
	}
}
