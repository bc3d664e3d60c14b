package cluster

import (
	"cmp"
	"slices"

	"github.com/hashicorp/raft"
)

// The roles of a node.
const (
	RoleLeader   = "leader"
	RoleFollower = "follower"
	RoleJoining  = "joining" // it has no vote until it has caught up
)

// Status is the cluster as one node sees it. For a single node it is the zero value.
type Status struct {
	Node   string `json:"node,omitempty"`
	Leader string `json:"leader,omitempty"` // "" while it knows none
	// AgeSeconds is the time since it last knew that it held every write, or nil if it has not since it started.
	AgeSeconds      *int     `json:"ageSeconds,omitempty"`
	MaxStaleSeconds int      `json:"maxStaleSeconds,omitempty"`
	Voters          int      `json:"voters"`
	Reachable       int      `json:"reachable"` // voters, with itself
	Quorum          bool     `json:"quorum"`    // it has a leader, and so a majority
	Members         []Member `json:"members"`
}

// Member is one node of a cluster. Of one that cannot be reached, it gives what was last heard.
type Member struct {
	Name    string `json:"name"`
	Address string `json:"address"`
	Role    string `json:"role"`
	Ready   bool   `json:"ready"`
	Fault   string `json:"fault,omitempty"` // why it cannot be reached
	Version string `json:"version,omitempty"`
	Applied uint64 `json:"applied"`
	Lag     uint64 `json:"lag"` // log entries behind the node that is furthest

	Damage   string `json:"damage,omitempty"`   // what is wrong with its files, with the remedy
	Diverged bool   `json:"diverged,omitempty"` // its data differs from another node's, and is not that of a majority
}

// Status describes the cluster without asking anyone.
func (n *Node) Status() (s Status) {
	s.Node = n.Name
	if !n.started.Load() {
		s.Members = []Member{{Name: n.Name, Address: n.Address, Applied: n.applied(), Fault: "stopped"}}
		return s
	}
	s.Leader, s.MaxStaleSeconds = n.leader(), int(n.cfg.MaxStale.Seconds())
	s.Quorum = s.Leader != ""
	if age, known := n.age(); known {
		s.AgeSeconds = new(int(age.Seconds()))
	}
	var furthest uint64
	members := n.roster.Load().Members
	differing, _ := diverged(n.reports(), len(members))
	for _, listed := range members {
		m := n.describe(listed, s.Leader)
		m.Diverged = m.Diverged || differing[m.Name]
		furthest = max(furthest, m.Applied)
		if m.Role != RoleJoining {
			s.Voters++
			if m.Fault == "" {
				s.Reachable++
			}
		}
		s.Members = append(s.Members, m)
	}
	for i := range s.Members {
		s.Members[i].Lag = furthest - s.Members[i].Applied
	}
	slices.SortFunc(s.Members, func(a, b Member) int { return cmp.Compare(a.Name, b.Name) })
	return s
}

func (n *Node) describe(listed member, leader string) Member {
	n.peers.mu.Lock()
	seen := *n.peers.of(listed)
	n.peers.mu.Unlock()
	if listed.Name == n.Name {
		seen = peerStatus{report: n.report()}
	}
	m := Member{
		Name: listed.Name, Address: listed.Address, Role: RoleJoining,
		Ready: seen.Ready && seen.fault == "", Fault: seen.fault, Version: seen.Version, Applied: seen.Applied,
		Damage: seen.Damage, Diverged: seen.Diverged,
	}
	server, known := n.inRaft(m.Name)
	if m.Name == leader {
		m.Role = RoleLeader
	} else if known && server.Suffrage == raft.Voter {
		m.Role = RoleFollower
	}
	return m
}

func (n *Node) inRaft(name string) (raft.Server, bool) {
	for _, server := range n.raft.GetConfiguration().Configuration().Servers {
		if string(server.ID) == name {
			return server, true
		}
	}
	return raft.Server{}, false
}
