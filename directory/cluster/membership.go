package cluster

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

// promotionLag is how many log entries a new node may be behind when it gets its vote.
const promotionLag = 256

// enlist has the leader send the log to a member that has come up, and give it
// a vote once it keeps pace. A node that never starts thus never weighs on the quorum.
func (n *Node) enlist(m member, r report) {
	if n.Leading() != nil || !n.changing.TryLock() {
		return
	}
	defer n.changing.Unlock()
	id, address := raft.ServerID(m.Name), raft.ServerAddress(m.Address)
	switch server, known := n.inRaft(m.Name); {
	case !n.admits(m.Fingerprint):
	case !known:
		_ = n.wait(n.raft.AddNonvoter(id, address, 0, peerTimeout)) // the next heartbeat tries again
	case server.Suffrage != raft.Voter && r.Ready && r.Logged > 0 && r.Logged+promotionLag >= n.raft.CommitIndex():
		if n.wait(n.raft.AddVoter(id, address, 0, peerTimeout)) == nil {
			n.cfg.Logger.Info("a node has caught up, and votes", "node", m.Name)
		}
	}
}

// Remove takes a node out of the cluster for good. Tokens that are not used yet end too.
func (n *Node) Remove(ctx context.Context, name string) error {
	if n.Leading() == nil {
		if err := n.mayRemove(name); err != nil {
			return err
		}
		if name != n.Name {
			return n.expel(ctx, name)
		}
		if err := n.giveWay(ctx); err != nil {
			return err
		}
	}
	_, applied, err := n.callLeader(ctx, pathRemove, []byte(name))
	if err == nil && name != n.Name {
		err = n.reach(ctx, applied, peerTimeout)
		n.loadRoster()
	}
	return err
}

func (n *Node) mayRemove(name string) error {
	s := n.Status()
	i := slices.IndexFunc(s.Members, func(m Member) bool { return m.Name == name })
	if i < 0 {
		return RefusalError(fmt.Sprintf("the cluster has no node %q", name))
	}
	if m := s.Members[i]; m.Role != RoleJoining {
		s.Voters--
		if m.Fault == "" {
			s.Reachable--
		}
	}
	switch {
	case s.Voters == 0:
		return RefusalError(name + " is the last voter: stop it, and make it a single node with ambit cluster recover --single")
	case s.Reachable <= s.Voters/2:
		return RefusalError("without " + name + " the cluster would have no quorum: first remove the nodes that are down")
	}
	return nil
}

// giveWay returns once another node leads and takes calls.
func (n *Node) giveWay(ctx context.Context) error {
	if err := n.handOver(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, peerTimeout)
	defer cancel()
	if n.await(ctx, func() bool { _, _, err := n.callLeader(ctx, pathCatchUp, nil); return err == nil }) != nil {
		return errNoLeader
	}
	return nil
}

// expel takes the vote first, since the quorum may rest on the node until then.
func (n *Node) expel(ctx context.Context, name string) error {
	n.changing.Lock()
	defer n.changing.Unlock()
	if n.wait(n.raft.RemoveServer(raft.ServerID(name), 0, peerTimeout)) != nil {
		return errUnknown
	}
	defer n.loadRoster()
	return n.store.Update(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		dropInvitations(tx, func(time.Time) bool { return true }) // the node may know one
		return editRoster(tx, func(r *roster) error {
			r.Members = slices.DeleteFunc(r.Members, func(m member) bool { return m.Name == name })
			return n.cfg.Audit(tx, "cluster-remove", "the node "+name)
		})
	})
}
