package cluster

import (
	"slices"
	"time"

	"example.com/ambit/directory/store"
)

// member is a node that may connect. Whether it votes is Raft's to say.
type member struct {
	Name        string `json:"name"`
	Address     string `json:"address"`
	Fingerprint string `json:"fingerprint"` // of its certificate
}

// roster lists the members. The authority's word is not enough, since a node that was removed has had its key.
type roster struct {
	Revision uint64   `json:"revision"`
	Members  []member `json:"members"`
}

const rosterName = "current"

var (
	rosters = store.Collection[roster]{Name: "cluster-roster"}
	// invitations holds when each token expires, under the hash of its secret.
	invitations = store.Collection[time.Time]{Name: "cluster-invitation"}
)

func (r *roster) admits(fingerprint string) bool {
	return slices.ContainsFunc(r.Members, func(m member) bool { return m.Fingerprint == fingerprint })
}

func editRoster(tx *store.Tx, edit func(*roster) error) error {
	r, _ := rosters.Get(&tx.View, rosterName)
	r.Revision++
	err := edit(&r)
	rosters.Put(tx, rosterName, r)
	return err
}

func dropInvitations(tx *store.Tx, drop func(expires time.Time) bool) {
	for name, expires := range invitations.All(&tx.View) {
		if drop(expires) {
			invitations.Delete(tx, name)
		}
	}
}

func (n *Node) loadRoster() { n.adopt(n.storedRoster()) }

func (n *Node) storedRoster() (stored roster) {
	if v, err := n.store.View(); err == nil {
		stored, _ = rosters.Get(v, rosterName)
		v.Release()
	}
	return stored
}

// adopt takes a roster if it is newer. One may come from a peer: a node that
// was away must learn of a new member before it can follow that one.
func (n *Node) adopt(r roster) {
	for {
		old := n.roster.Load()
		if old != nil && old.Revision >= r.Revision || n.roster.CompareAndSwap(old, &r) {
			return
		}
	}
}

func (n *Node) admits(fingerprint string) bool { return n.roster.Load().admits(fingerprint) }
