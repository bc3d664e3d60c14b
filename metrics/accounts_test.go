package metrics

import (
	"net/http"
	"strings"
	"testing"
)

func TestSignInMetrics(t *testing.T) {
	m, sessions := New(""), map[string]int{"interactive": 0, "service": 0}
	m.WatchSessions(func() map[string]int { return sessions })
	m.Bound("key", "success")
	m.Bound("key", "success")
	m.Bound("password", "locked")
	m.LockedOut()
	m.Approval("expired")
	m.WatchApprovals(func() int { return 2 })
	sessions["interactive"] = 3
	_, body := get(m, nil, http.MethodGet, "/metrics")
	for _, want := range []string{
		`ambit_binds_total{method="key",outcome="success"} 2`, `ambit_binds_total{method="password",outcome="locked"} 1`,
		"ambit_lockouts_total 1", `ambit_sessions{pool="interactive"} 3`, `ambit_sessions{pool="service"} 0`,
		`ambit_approval_operations_total{status="expired"} 1`, "ambit_approval_operations_waiting 2",
	} {
		if !strings.Contains(body, want+"\n") {
			t.Errorf("the scrape lacks %q", want)
		}
	}
}
