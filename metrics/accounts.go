package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// accounts counts what happens at sign-in and at approval.
type accounts struct {
	binds     *prometheus.CounterVec
	lockouts  prometheus.Counter
	approvals *prometheus.CounterVec
}

func newAccounts(add promauto.Factory) accounts {
	return accounts{
		binds: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ambit_binds_total", Help: "Binds and logons with a name, over any protocol.",
		}, []string{"method", "outcome"}),
		approvals: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ambit_approval_operations_total", Help: "Guarded writes, by each status that they have reached.",
		}, []string{"status"}),
		lockouts: add.NewCounter(prometheus.CounterOpts{
			Name: "ambit_lockouts_total", Help: "Accounts locked by failed binds.",
		}),
	}
}

// Bound records a bind.
func (a accounts) Bound(method, outcome string) { a.binds.WithLabelValues(method, outcome).Inc() }

// LockedOut records that failed binds have locked an account.
func (a accounts) LockedOut() { a.lockouts.Inc() }

// Approval records that a guarded write has reached a status.
func (a accounts) Approval(status string) { a.approvals.WithLabelValues(status).Inc() }

// WatchSessions has each scrape ask for the number of sessions in each pool.
func (m *Metrics) WatchSessions(counts func() map[string]int) {
	sessions := prometheus.NewDesc("ambit_sessions", "Live sessions of administrators.", []string{"pool"}, nil)
	m.registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
		for pool, count := range counts() {
			out <- prometheus.MustNewConstMetric(sessions, prometheus.GaugeValue, float64(count), pool)
		}
	}))
}

// WatchApprovals has each scrape ask how many guarded writes wait.
func (m *Metrics) WatchApprovals(waiting func() int) {
	promauto.With(m.registry).NewGaugeFunc(prometheus.GaugeOpts{
		Name: "ambit_approval_operations_waiting", Help: "Guarded writes that wait for a decision.",
	}, func() float64 { return float64(waiting()) })
}
