// Package metrics keeps Ambit's Prometheus collectors and serves them, with the health routes.
//
// One Metrics is given to the directory and to each server as their observer.
// They declare the methods that they need, so no import runs either way. Every
// label value is a constant of the program: never pass text from a request.
package metrics

import (
	"runtime"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// latencyBuckets reach from an indexed lookup to a long search.
var latencyBuckets = []float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10}

// Metrics holds the collectors on a registry of its own. It is safe for concurrent use.
type Metrics struct {
	registry *prometheus.Registry
	accounts

	requests    *prometheus.CounterVec
	durations   *prometheus.HistogramVec
	open        prometheus.Gauge
	connections prometheus.Counter
	refusals    *prometheus.CounterVec
	panics      prometheus.Counter

	denials *prometheus.CounterVec
	commits prometheus.Histogram
	writes  prometheus.Counter
}

// New returns the metrics of a process of the given version.
func New(version string) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	add.NewGauge(prometheus.GaugeOpts{
		Name: "ambit_build_info", Help: "Always 1; the labels describe the binary.",
		ConstLabels: prometheus.Labels{"version": version, "goversion": runtime.Version()},
	}).Set(1)
	return &Metrics{
		registry: registry,
		accounts: newAccounts(add),
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ambit_ldap_requests_total", Help: "LDAP requests that have ended.",
		}, []string{"operation", "result"}),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "ambit_ldap_request_duration_seconds", Help: "Time from reading an LDAP request to having its result.",
			Buckets: latencyBuckets,
		}, []string{"operation"}),
		open: add.NewGauge(prometheus.GaugeOpts{
			Name: "ambit_ldap_connections", Help: "Open LDAP connections.",
		}),
		connections: add.NewCounter(prometheus.CounterOpts{
			Name: "ambit_ldap_connections_total", Help: "LDAP connections accepted.",
		}),
		refusals: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ambit_ldap_limit_refusals_total", Help: "Requests and connections that a limit refused or ended.",
		}, []string{"limit"}),
		panics: add.NewCounter(prometheus.CounterOpts{
			Name: "ambit_ldap_panics_total", Help: "Panics that the LDAP server recovered from.",
		}),
		denials: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ambit_policy_denials_total", Help: "Requests that the policy refused, by the deciding rule.",
		}, []string{"rule"}),
		commits: add.NewHistogram(prometheus.HistogramOpts{
			Name: "ambit_store_commit_duration_seconds", Help: "Time to commit and sync one batch of writes.",
			Buckets: latencyBuckets,
		}),
		writes: add.NewCounter(prometheus.CounterOpts{
			Name: "ambit_store_writes_total", Help: "Write requests committed; several may share a commit.",
		}),
	}
}

// Requests returns the function that records LDAP requests with one operation
// and result. The labels are resolved here, so keep the function.
func (m *Metrics) Requests(operation, result string) func(took time.Duration) {
	count, duration := m.requests.WithLabelValues(operation, result), m.durations.WithLabelValues(operation)
	return func(took time.Duration) {
		count.Inc()
		duration.Observe(took.Seconds())
	}
}

// Refusals returns the function that counts what one LDAP limit refuses.
func (m *Metrics) Refusals(limit string) func() { return m.refusals.WithLabelValues(limit).Inc }

// Connected records a new LDAP connection.
func (m *Metrics) Connected() {
	m.open.Inc()
	m.connections.Inc()
}

// Disconnected records the end of an LDAP connection.
func (m *Metrics) Disconnected() { m.open.Dec() }

// Panicked records a panic that the LDAP server recovered from.
func (m *Metrics) Panicked() { m.panics.Inc() }

// Denied records a refusal by a policy rule.
func (m *Metrics) Denied(rule string) { m.denials.WithLabelValues(rule).Inc() }

// Committed records one commit of the store, which held the given number of requests.
func (m *Metrics) Committed(requests int, took time.Duration) {
	m.commits.Observe(took.Seconds())
	m.writes.Add(float64(requests))
}
