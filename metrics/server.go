package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// ServerState is what a scrape shows of the server as a whole.
type ServerState struct {
	Damaged                 bool
	Ready, ReloadFailed     bool
	CertificateExpires      time.Time
	FreeBytes, ReserveBytes uint64
}

// WatchServer has each scrape ask for the state of the server.
func (m *Metrics) WatchServer(state func() ServerState) {
	gauge := func(name, help string, read func(ServerState) float64) {
		promauto.With(m.registry).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return read(state()) })
	}
	gauge("ambit_ready", "1 while the directory can read and write.",
		func(s ServerState) float64 { return oneIf(s.Ready) })
	gauge("ambit_store_damaged", "1 once stored data has been found damaged.",
		func(s ServerState) float64 { return oneIf(s.Damaged) })
	gauge("ambit_config_last_reload_successful", "0 from a reload that failed until one succeeds.",
		func(s ServerState) float64 { return oneIf(!s.ReloadFailed) })
	gauge("ambit_tls_certificate_expiry_timestamp_seconds", "When the certificate in use expires.",
		func(s ServerState) float64 { return float64(s.CertificateExpires.Unix()) })
	gauge("ambit_store_free_bytes", "Free space on the data directory's file system.",
		func(s ServerState) float64 { return float64(s.FreeBytes) })
	gauge("ambit_store_reserve_bytes", "The free space below which writes are refused.",
		func(s ServerState) float64 { return float64(s.ReserveBytes) })
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
