package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// ClusterState is what a scrape shows of a node of a cluster.
type ClusterState struct {
	Role              string // leader, follower or joining; a node that was removed has none
	Quorum            bool
	Voters, Reachable int
	Diverged          int
	Applied, Lag      uint64
	AgeSeconds        *int // nil until it has caught up
}

// WatchCluster has each scrape ask for the state of this node.
func (m *Metrics) WatchCluster(state func() ClusterState) {
	role := prometheus.NewDesc("ambit_cluster_role", "1 for the role that this node has.", []string{"role"}, nil)
	started := time.Now()
	m.registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
		gauge := func(name, help string, value float64) {
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), prometheus.GaugeValue, value)
		}
		s, one := state(), map[bool]float64{true: 1}
		for _, name := range []string{"leader", "follower", "joining"} {
			out <- prometheus.MustNewConstMetric(role, prometheus.GaugeValue, one[s.Role == name], name)
		}
		age := time.Since(started).Seconds()
		if s.AgeSeconds != nil {
			age = float64(*s.AgeSeconds)
		}
		gauge("ambit_cluster_quorum", "1 if this node has a leader, and so a majority behind it.", one[s.Quorum])
		gauge("ambit_cluster_voters", "Nodes that have a vote.", float64(s.Voters))
		gauge("ambit_cluster_voters_reachable", "Voters that answer this node, with itself.", float64(s.Reachable))
		gauge("ambit_cluster_diverged_nodes", "Nodes whose data differs from another's, and is not that of a majority.", float64(s.Diverged))
		gauge("ambit_cluster_applied_index", "Index in the log of the last write that this node has stored.", float64(s.Applied))
		gauge("ambit_cluster_lag_entries", "Log entries that this node is behind the furthest that it has heard of.", float64(s.Lag))
		gauge("ambit_cluster_lag_seconds", "Time since this node last knew that it held every write, or else since the start.", age)
	}))
}
