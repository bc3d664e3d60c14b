package cluster

import (
	"bytes"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"example.com/ambit/directory/store"
)

// Now and then the leader puts a call for a digest into the log. Each node then hashes
// its store as it is at that place, and tells the others in its heartbeats.
const (
	digestsKept       = 4
	minDigestInterval = 15 * time.Second
	// digestRest keeps the hashing to a small share of a processor.
	digestRest = 200

	// divergedName is a file that keeps a node from starting once its data has been found to differ.
	divergedName = "diverged"
)

// digestCall is a batch that changes nothing, so a node of any release can be sent it.
var digestCall = store.StaleBatch()

func isDigestCall(entry []byte) bool { return bytes.Equal(entry, digestCall) }

type digest struct {
	Applied uint64 `json:"applied"`
	Sum     string `json:"sum"`
}

// digests are a node's own.
type digests struct {
	wanted chan *store.View // the latest that is still to be hashed; nil unless the node runs

	mu     sync.Mutex
	latest []digest // never changed in place
	took   time.Duration
}

func (d *digests) get() ([]digest, time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.latest, d.took
}

func (d *digests) add(made digest, took time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	others := slices.DeleteFunc(slices.Clone(d.latest), func(old digest) bool { return old.Applied == made.Applied })
	others = append(others, made)
	d.latest, d.took = others[max(0, len(others)-digestsKept):], took
}

// want has the store hashed as it is now.
func (d *digests) want(s *store.Store) {
	if d.wanted == nil {
		return
	}
	if v, err := s.View(); err == nil {
		d.dropWanted()
		d.wanted <- v
	}
}

func (d *digests) dropWanted() {
	select {
	case v := <-d.wanted:
		v.Release()
	default:
	}
}

// makeDigests hashes the store when that is called for. On the leader it also makes the calls.
func (n *Node) makeDigests() {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for called := time.Now(); ; {
		select {
		case <-n.ctx.Done():
			return
		case v := <-n.digests.wanted:
			began := time.Now()
			// Damage shows in the store's health.
			if sum, err := v.Digest(n.ctx); err == nil {
				n.digests.add(digest{v.Applied(), sum}, time.Since(began))
			}
			v.Release()
		case <-tick.C:
			if n.Leading() == nil && !n.parts.inProgress.Load() && !n.applyingLarge.Load() && n.digestIsDue(time.Since(called)) {
				_ = n.submit(digestCall) // the next one follows anyway
				called = time.Now()
			}
		}
	}
}

// digestIsDue is true sooner while some node has not been compared, as after its start.
func (n *Node) digestIsDue(sinceLast time.Duration) bool {
	own, took := n.digests.get()
	reports := n.reports()
	if len(reports) < 2 {
		return false
	}
	for _, r := range reports {
		compared := slices.ContainsFunc(r.Digests, func(d digest) bool {
			return slices.ContainsFunc(own, func(o digest) bool { return o.Applied == d.Applied })
		})
		if !compared && r.Ready && r.Protocol >= protocolParts {
			return sinceLast > 2*time.Second+digestRest/10*took
		}
	}
	return sinceLast > max(minDigestInterval, digestRest*took)
}

// diverged names the members whose digest differs from another's at one index, and is not
// that of a majority. Those whose digest differs from a majority's are outvoted.
func diverged(reports map[string]report, members int) (differing, outvoted map[string]bool) {
	holders, made := map[digest]int{}, map[uint64]int{}
	for _, r := range reports {
		for _, d := range r.Digests {
			holders[d]++
			made[d.Applied]++
		}
	}
	settled := map[uint64]bool{}
	for d, count := range holders {
		settled[d.Applied] = settled[d.Applied] || count > members/2
	}
	differing, outvoted = map[string]bool{}, map[string]bool{}
	for name, r := range reports {
		for _, d := range slices.Backward(r.Digests) {
			if made[d.Applied] > 1 { // the latest that can be compared
				differing[name] = holders[d] < made[d.Applied] && holders[d] <= members/2
				outvoted[name] = differing[name] && settled[d.Applied]
				break
			}
		}
	}
	return differing, outvoted
}

// compareDigests stops this node for good if it is outvoted.
func (n *Node) compareDigests() {
	if _, outvoted := diverged(n.reports(), len(n.roster.Load().Members)); outvoted[n.Name] && n.failure.Load() == nil {
		n.failDiverged()
	}
}

func (n *Node) failDiverged() {
	n.fail(errDiverged)
	if err := writeFile(filepath.Join(n.folder, divergedName), nil); err != nil && n.cfg.Logger != nil {
		n.cfg.Logger.Error("the divergence could not be noted on the disk", "error", err)
	}
}
