// Package released lets tests hold today's code to what the last release promised.
// Each such test is named TestReleased..., and keeps its record in testdata/released.
package released

import (
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var renew = flag.Bool("released.renew", false, "replace the records of the last release with today's, if nothing is lost")

func pathOf(name string) string { return filepath.Join("testdata", "released", name) }

// Read returns the lines of a record. Only one that is about to be made may be absent or empty.
func Read(t *testing.T, name string) (lines []string) {
	t.Helper()
	text, err := os.ReadFile(pathOf(name))
	for line := range strings.Lines(string(text)) {
		lines = append(lines, strings.TrimSpace(line))
	}
	if len(lines) == 0 && !*renew {
		t.Fatalf("%s records nothing: %v", pathOf(name), err)
	}
	return lines
}

// Renew replaces a record, if -released.renew is given and the test has passed so far.
func Renew(t *testing.T, name string, today func() []string) {
	t.Helper()
	if !*renew || t.Failed() {
		return
	}
	lines := slices.Compact(slices.Sorted(slices.Values(today())))
	if err := os.MkdirAll(filepath.Dir(pathOf(name)), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(pathOf(name), []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

// Keep fails for each line of a record that today's list lacks. Additions pass.
func Keep(t *testing.T, name string, today []string) {
	t.Helper()
	for _, line := range Read(t, name) {
		if !slices.Contains(today, line) {
			t.Errorf("%s: released, but now lost or changed: %s", pathOf(name), line)
		}
	}
	Renew(t, name, func() []string { return today })
}

// KeepRoutes fails for each pattern of a record that is no longer one of the mux.
// A mux cannot list its patterns, so nothing renews this record: add new routes to it yourself.
func KeepRoutes(t *testing.T, name string, mux *http.ServeMux) {
	t.Helper()
	for _, line := range Read(t, name) {
		method, path, _ := strings.Cut(line, " ")
		if _, pattern := mux.Handler(httptest.NewRequest(method, path, nil)); pattern != line {
			t.Errorf("%s: released, but now lost or changed: %s", pathOf(name), line)
		}
	}
}
