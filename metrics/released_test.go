package metrics

import (
	"net/http"
	"strings"
	"testing"

	"example.com/ambit/internal/released"
)

func TestReleasedMetrics(t *testing.T) {
	// A registry shows a metric only once it has a value, so a new one needs a call here.
	m := used()
	m.Bound("password", "success")
	m.Approval("pending")
	m.NewHTTP().Served("unknown", http.StatusNotFound, 0)
	m.Upstream("corp")("bind", "success", 0)
	m.WatchApprovals(func() int { return 0 })
	m.WatchCluster(func() ClusterState { return ClusterState{} })
	m.WatchServer(func() ServerState { return ServerState{} })
	m.WatchSessions(func() map[string]int { return map[string]int{"service": 0} })
	m.WatchUpstreams(func() []UpstreamState { return []UpstreamState{{Domain: "corp"}} })
	families, err := m.registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, family := range families {
		name := family.GetName()
		if !strings.HasPrefix(name, "ambit_") {
			continue // those of Go and of the process vary with the compiler and the system
		}
		lines = append(lines, name+" "+strings.ToLower(family.GetType().String()))
		for _, label := range family.GetMetric()[0].GetLabel() {
			lines = append(lines, name+" label "+label.GetName())
		}
	}
	released.Keep(t, "metrics.txt", lines)
}

func TestReleasedRoutes(t *testing.T) {
	released.KeepRoutes(t, "routes.txt", New("").Handler(nil).(*http.ServeMux))
}
