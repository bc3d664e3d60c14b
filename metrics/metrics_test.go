package metrics

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"
)

func get(m *Metrics, ready error, method, path string) (int, string) {
	w := httptest.NewRecorder()
	m.Handler(func() error { return ready }).ServeHTTP(w, httptest.NewRequest(method, path, nil))
	return w.Code, w.Body.String()
}

func used() *Metrics {
	m := New("1.2")
	m.Requests("search", "success")(time.Second)
	m.Requests("search", "busy")(time.Second / 2)
	m.Refusals("requests")()
	m.Connected()
	m.Connected()
	m.Disconnected()
	m.Panicked()
	m.Denied("level")
	m.Committed(3, time.Second/4)
	return m
}

func TestScrape(t *testing.T) {
	_, body := get(used(), nil, http.MethodGet, "/metrics")
	for _, want := range []string{
		`ambit_ldap_requests_total{operation="search",result="busy"} 1` + "\n",
		`ambit_ldap_request_duration_seconds_sum{operation="search"} 1.5` + "\n",
		`ambit_ldap_limit_refusals_total{limit="requests"} 1` + "\n",
		"ambit_ldap_connections 1\n", "ambit_ldap_connections_total 2\n", "ambit_ldap_panics_total 1\n",
		`ambit_policy_denials_total{rule="level"} 1` + "\n",
		"ambit_store_commit_duration_seconds_sum 0.25\n", "ambit_store_writes_total 3\n",
		`,version="1.2"} 1`, "go_goroutines ", "process_open_fds ",
	} {
		if !strings.Contains(body, want) {
			t.Errorf("the scrape lacks %q", want)
		}
	}
}

func TestRoutes(t *testing.T) {
	full := errors.New("the disk is full")
	for _, tc := range []struct {
		method, path string
		ready        error
		status       int
		body         string
	}{
		{http.MethodGet, "/healthz", full, 200, "ok"},
		{http.MethodGet, "/readyz", nil, 200, "ok"},
		{http.MethodGet, "/readyz", full, 503, "the disk is full"},
		{http.MethodPost, "/metrics", nil, 405, ""},
		{http.MethodGet, "/debug/pprof/", nil, 404, ""},
	} {
		if status, body := get(New(""), tc.ready, tc.method, tc.path); status != tc.status || !strings.Contains(body, tc.body) {
			t.Errorf("%s %s = %d %q", tc.method, tc.path, status, body)
		}
	}
}

func TestEveryMetricIsWellNamedAndDocumented(t *testing.T) {
	registry := used().registry
	problems, lintErr := testutil.GatherAndLint(registry)
	families, gatherErr := registry.Gather()
	manual, readErr := os.ReadFile("../docs/metrics.md")
	if err := errors.Join(lintErr, gatherErr, readErr); err != nil || len(problems) > 0 {
		t.Fatal(err, problems)
	}
	for _, family := range families {
		if name := family.GetName(); strings.HasPrefix(name, "ambit_") && !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("docs/metrics.md lacks %s", name)
		}
	}
}
