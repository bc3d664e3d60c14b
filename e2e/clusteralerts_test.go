package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

func TestClusterAlerts(t *testing.T) {
	const rules = "../configs/alerts-cluster.yaml"
	mustRun(t, "promtool", "check", "rules", "--lint-fatal", rules)
	mustRun(t, "promtool", "test", "rules", "../configs/testdata/alerts-cluster_test.yaml")

	s := serve(t)
	if _, metrics := s.get("/metrics"); strings.Contains(metrics, "ambit_cluster_") {
		t.Error("a single node shows metrics that would raise these alerts")
	}
	must(t, s.Stop())
	_, err := rig.Cluster(t.Context(), binary, "init", "--data", s.data, "--name", "a", "--address", "127.0.0.1:0")
	must(t, err)
	s.start()
	for _, file := range []string{rules, "../docs/cluster.md"} {
		text, err := os.ReadFile(file)
		must(t, err)
		for _, name := range regexp.MustCompile(`ambit_\w+`).FindAllString(string(text), -1) {
			s.awaitMetric(name)
		}
	}
}
