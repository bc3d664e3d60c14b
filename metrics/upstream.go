package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// UpstreamState is what a scrape shows of one upstream.
type UpstreamState struct {
	Domain    string // from the configuration
	Up        bool
	Synced    time.Time // zero if no sync has succeeded
	Conflicts int
}

// Upstream returns the function that records the calls to one domain's upstream.
func (m *Metrics) Upstream(domain string) func(operation, outcome string, took time.Duration) {
	durations := promauto.With(m.registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "ambit_upstream_request_duration_seconds", Help: "Time that a call to an upstream took, with any failover.",
		ConstLabels: prometheus.Labels{"domain": domain}, Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10, 60},
	}, []string{"operation", "outcome"})
	return func(operation, outcome string, took time.Duration) {
		durations.WithLabelValues(operation, outcome).Observe(took.Seconds())
	}
}

// WatchUpstreams has each scrape ask for the state of the upstreams.
func (m *Metrics) WatchUpstreams(states func() []UpstreamState) {
	describe := func(name, help string) *prometheus.Desc {
		return prometheus.NewDesc(name, help, []string{"domain"}, nil)
	}
	up := describe("ambit_upstream_up", "1 if the upstream answered the latest call.")
	age := describe("ambit_upstream_sync_age_seconds", "Time since a sync last succeeded, or else since the start.")
	conflicts := describe("ambit_upstream_sync_conflicts", "Changes that the latest sync left out.")
	started := time.Now()
	m.registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
		for _, s := range states() {
			answered := 0.0
			if s.Up {
				answered = 1
			}
			if s.Synced.IsZero() {
				s.Synced = started
			}
			out <- prometheus.MustNewConstMetric(up, prometheus.GaugeValue, answered, s.Domain)
			out <- prometheus.MustNewConstMetric(age, prometheus.GaugeValue, time.Since(s.Synced).Seconds(), s.Domain)
			out <- prometheus.MustNewConstMetric(conflicts, prometheus.GaugeValue, float64(s.Conflicts), s.Domain)
		}
	}))
}
