package e2e

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

const (
	adminPassword = "first-administrator-secret"
	userPassword  = "everyone-else-secret"

	// cheapHashing keeps binds quick.
	cheapHashing = "passwords: {hashing: {memory: 64KiB, passes: 1}}\n"
)

// server is an ambit serve with a store of its own, stopped when the test ends.
type server struct {
	*rig.Ambit
	t            *testing.T
	data, config string
}

// serve runs ambit init and ambit serve. Each setting is a line of the configuration file.
func serve(t *testing.T, settings ...string) *server {
	t.Helper()
	s := &server{t: t, data: filepath.Join(t.TempDir(), "data"), config: writeFile(t, cheapHashing+strings.Join(settings, "\n"))}
	must(t, rig.InitAmbit(t.Context(), binary, s.data, adminPassword, "--config", s.config))
	s.start()
	return s
}

// start serves the store, also after a stop or a crash.
func (s *server) start() {
	s.t.Helper()
	s.Ambit = startAmbit(s.t, "--data", s.data, "--config", s.config)
}

func startAmbit(t *testing.T, flags ...string) *rig.Ambit {
	t.Helper()
	ambit, err := rig.StartAmbit(t.Context(), binary, flags...)
	must(t, err)
	t.Cleanup(func() {
		if err := ambit.Stop(); err != nil && !ambit.Killed() {
			t.Error(err)
		} else if log := ambit.Log(); strings.Contains(log, "DATA RACE") || strings.Contains(log, "level=ERROR") {
			t.Errorf("the server logged a fault:\n%s", log)
		}
	})
	return ambit
}

func (s *server) certificateFile() string { return filepath.Join(s.data, "tls", "cert.pem") }

// verify runs ambit verify, which needs the server stopped.
func (s *server) verify() {
	s.t.Helper()
	out, err := rig.AmbitCommand(s.t.Context(), binary, "verify", "--data", s.data, "--config", s.config).CombinedOutput()
	if err != nil {
		s.t.Fatalf("ambit verify: %v\n%s", err, out)
	}
}

// get fetches a path from the metrics address.
func (s *server) get(path string) (status int, body string) {
	s.t.Helper()
	response, err := http.Get("http://" + s.Metrics + path)
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return response.StatusCode, string(text)
}

// awaitMetric waits for a line of /metrics, since a reply may reach the client before it is counted.
func (s *server) awaitMetric(line string) {
	s.t.Helper()
	var metrics string
	err := s.Await(s.t.Context(), func() bool {
		_, metrics = s.get("/metrics")
		return strings.Contains(metrics, "\n"+line)
	})
	if err != nil {
		s.t.Fatalf("no metric %q: %v\n%s", line, err, metrics)
	}
}

func writeFile(t *testing.T, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
