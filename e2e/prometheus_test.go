package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

const alertRules = "../configs/alerts.yaml"

func mustRun(t *testing.T, program string, args ...string) string {
	t.Helper()
	rig.Require(t, program)
	out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
	return string(out)
}

func TestAlertRules(t *testing.T) {
	t.Parallel()
	mustRun(t, "promtool", "check", "rules", "--lint-fatal", alertRules)
	mustRun(t, "promtool", "test", "rules", "../configs/testdata/alerts_test.yaml")
}

type prometheus struct {
	*rig.Process
	t       *testing.T
	address string
}

func startPrometheus(t *testing.T, target string) prometheus {
	t.Helper()
	rig.Require(t, "prometheus")
	rules, err := filepath.Abs(alertRules)
	must(t, err)
	config := writeFile(t, fmt.Sprintf(`
global: {scrape_interval: 500ms}
rule_files: [%q]
scrape_configs: [{job_name: ambit, static_configs: [{targets: [%q]}]}]`, rules, target))
	address, err := rig.FreeAddress()
	must(t, err)
	cmd := exec.Command("prometheus", "--config.file", config, "--storage.tsdb.path", t.TempDir(), "--web.listen-address", address)
	process, err := rig.StartDaemon(t.Context(), cmd, "tcp", address)
	must(t, err)
	t.Cleanup(process.Kill)
	return prometheus{process, t, address}
}

// get decodes the data of a reply of Prometheus's API. It fails while that is still starting.
func (p prometheus) get(path string, data any) error {
	response, err := http.Get("http://" + p.address + "/api/v1/" + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", path, response.Status)
	}
	return json.NewDecoder(response.Body).Decode(&struct{ Data any }{data})
}

func (p prometheus) finds(query string) bool {
	var data struct{ Result []json.RawMessage }
	return p.get("query?query="+url.QueryEscape(query), &data) == nil && len(data.Result) > 0
}

func (p prometheus) ruleQueries() (queries []string) {
	var data struct {
		Groups []struct{ Rules []struct{ Query string } }
	}
	must(p.t, p.get("rules", &data))
	for _, group := range data.Groups {
		for _, rule := range group.Rules {
			queries = append(queries, rule.Query)
		}
	}
	return queries
}

func dashboardQueries(t *testing.T) (queries []string) {
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	text, err := os.ReadFile("../configs/dashboard.json")
	must(t, err)
	must(t, json.Unmarshal(text, &dashboard))
	variables := strings.NewReplacer("$instance", ".*", "$__rate_interval", "1m")
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, variables.Replace(target.Expr))
		}
	}
	return queries
}

// metricName also takes in a function, which its bracket gives away. No label has an underscore.
var metricName = regexp.MustCompile(`\b(?:\w+_\w+\(?|up\b)`)

func TestRulesAndDashboardNameWhatPrometheusScrapes(t *testing.T) {
	t.Parallel()
	// An upstream that fails the handshake is enough for its metrics to be there.
	notLDAP := httptest.NewServer(nil)
	defer notLDAP.Close()
	s := serve(t, fmt.Sprintf("upstreams: [{domain: corp, urls: [%q], base_dn: dc=corp, bind_dn: lookup, bind_password_file: %q}]",
		"ldaps://"+notLDAP.Listener.Addr().String(), writeFile(t, "secret")))
	s.populate()
	wantCode(t, s.bind(helen, userPassword).Del(ldap.NewDelRequest(omar, nil)), ldap.LDAPResultInsufficientAccessRights)
	response, err := http.Get("http://" + s.HTTP + "/api/v1/whoami")
	must(t, err)
	response.Body.Close()
	s.awaitMetric("ambit_http_requests_total")

	p := startPrometheus(t, s.Metrics)
	must(t, p.Await(t.Context(), func() bool { return p.finds("count_over_time(ambit_ready[1m]) > 1") }))
	rules, panels := p.ruleQueries(), dashboardQueries(t)
	if len(rules) == 0 || len(panels) == 0 {
		t.Fatalf("found %d rules and %d queries of panels", len(rules), len(panels))
	}
	for _, query := range panels {
		if !p.finds(query) {
			t.Errorf("a panel would be empty: %s", query)
		}
	}
	for _, name := range metricName.FindAllString(strings.Join(append(rules, panels...), "\n"), -1) {
		if !strings.HasSuffix(name, "(") && !p.finds(name) {
			t.Errorf("the server has no metric %s", name)
		}
	}
}
