package metrics

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// HTTP observes the server of the API and the console.
type HTTP struct {
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
	panics    prometheus.Counter
}

// NewHTTP adds the collectors of the HTTP server. Call it once.
func (m *Metrics) NewHTTP() *HTTP {
	add := promauto.With(m.registry)
	return &HTTP{
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ambit_http_requests_total", Help: "HTTP requests that have ended.",
		}, []string{"route", "status"}),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "ambit_http_request_duration_seconds", Help: "Time from an HTTP request's header to the end of its reply.",
			Buckets: latencyBuckets,
		}, []string{"route"}),
		panics: add.NewCounter(prometheus.CounterOpts{
			Name: "ambit_http_panics_total", Help: "Panics that the HTTP server recovered from.",
		}),
	}
}

// Served records a request.
func (h *HTTP) Served(route string, status int, took time.Duration) {
	h.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	h.durations.WithLabelValues(route).Observe(took.Seconds())
}

// Panicked records a panic that the HTTP server recovered from.
func (h *HTTP) Panicked() { h.panics.Inc() }
