package main

import (
	"context"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/cluster"
	"example.com/ambit/metrics"
)

// catchUpWait is how long a node holds its clients back while it finds its cluster.
const catchUpWait = 3 * time.Second

// startNode has a node of a cluster take part in it. For a single node it does nothing.
func (s *server) startNode(d *directory.Directory) (stop func(), err error) {
	if !d.InCluster() {
		return func() {}, nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), catchUpWait)
	defer cancel()
	administrator := s.cfg.Policy.UpgradeAdministrator
	leave, err := d.StartNode(ctx, directory.ClusterOptions{
		Version: version(), MaxStale: s.cfg.Cluster.MaxStale, ElectionTimeout: s.cfg.Cluster.ElectionTimeout,
		Lead: func(ctx context.Context) {
			if err := d.Upgrade(ctx, administrator); err != nil && ctx.Err() == nil {
				s.log.Warn("the privileges that are new in this release were not granted", "error", err)
			}
			_, stopSync := d.StartSync()
			<-ctx.Done()
			stopSync()
		},
	})
	if err != nil {
		return nil, err
	}
	s.metrics.WatchCluster(func() metrics.ClusterState {
		status, _ := d.ClusterStatus(context.Background(), d.Owner()) // never fails for the owner
		return clusterState(status)
	})
	return func() {
		if err := leave(); err != nil {
			s.log.Warn("leaving the cluster", "error", err)
		}
	}, nil
}

func clusterState(status cluster.Status) metrics.ClusterState {
	state := metrics.ClusterState{Quorum: status.Quorum, Voters: status.Voters, Reachable: status.Reachable, AgeSeconds: status.AgeSeconds}
	for _, m := range status.Members {
		if m.Diverged {
			state.Diverged++
		}
		if m.Name == status.Node {
			state.Role, state.Applied, state.Lag = m.Role, m.Applied, m.Lag
		}
	}
	return state
}
