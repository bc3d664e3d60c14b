package cluster

import (
	"context"
	"time"
)

const insistPause = 20 * time.Millisecond

// Insist runs work in the background as soon as the node knows a leader,
// and again until it returns nil or the node closes.
func (n *Node) Insist(work func(context.Context) error) {
	if !n.started.Load() || n.ctx.Err() != nil {
		return
	}
	n.running.Go(func() {
		for n.leader() == "" || work(n.ctx) != nil {
			select {
			case <-n.ctx.Done():
				return
			case <-time.After(insistPause):
			}
		}
	})
}
