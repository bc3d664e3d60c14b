package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

type report struct {
	Accounts     int         `json:"accounts"`
	Connections  int         `json:"connections"`
	Rounds       int         `json:"rounds"`
	RoundSeconds float64     `json:"round_seconds"`
	Hardware     string      `json:"hardware"`
	Ambit        serverFacts `json:"ambit"`
	Slapd        serverFacts `json:"slapd"`
	Workloads    []row       `json:"workloads"`
}

type serverFacts struct {
	Version string `json:"version"`
	// AnonymousRSS is memory that is not file cache, after the last workload. It is 0 where unknown.
	AnonymousRSS int64 `json:"anonymous_rss_bytes"`
}

// row is one workload's outcome. Ratio is Ambit's throughput over slapd's.
type row struct {
	Name   string  `json:"name"`
	Title  string  `json:"title"`
	Ambit  summary `json:"ambit"`
	Slapd  summary `json:"slapd"`
	Ratio  float64 `json:"ratio"`
	Target float64 `json:"target"`
	Met    bool    `json:"met"`
}

func newReport(opts options) *report {
	return &report{
		Accounts: opts.accounts, Connections: opts.connections,
		Rounds: opts.rounds, RoundSeconds: opts.duration.Seconds(), Hardware: hardware(),
	}
}

func newRow(w workload, ambit, slapd []round) row {
	r := row{Name: w.name, Title: w.title, Ambit: summarize(ambit), Slapd: summarize(slapd), Target: w.target}
	r.Ratio = r.Ambit.PerSecond / r.Slapd.PerSecond
	r.Met = r.Ratio >= r.Target
	return r
}

func describeServer(s *server) serverFacts {
	return serverFacts{Version: s.version, AnonymousRSS: anonymousRSS(s.Pid())}
}

func (r *report) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

func (r *report) writeMarkdown(w io.Writer) error {
	var b strings.Builder
	b.WriteString("| Workload | Ambit /s | slapd /s | Ambit p99 | slapd p99 | Ratio | Target | Result |\n")
	b.WriteString("|---|--:|--:|--:|--:|--:|--:|---|\n")
	for _, row := range r.Workloads {
		result := "missed"
		if row.Met {
			result = "met"
		}
		fmt.Fprintf(&b, "| %s | %.0f | %.0f | %s | %s | %.2f | %.2f | %s |\n", row.Title,
			row.Ambit.PerSecond, row.Slapd.PerSecond, milliseconds(row.Ambit.P99Seconds), milliseconds(row.Slapd.P99Seconds),
			row.Ratio, row.Target, result)
	}
	fmt.Fprintf(&b, "\n- %d accounts, %d connections bound as a delegated administrator, median of %d rounds of %g s\n",
		r.Accounts, r.Connections, r.Rounds, r.RoundSeconds)
	fmt.Fprintf(&b, "- Ambit %s\n- slapd %s\n- %s, shared by client and servers\n", r.Ambit, r.Slapd, r.Hardware)
	_, err := io.WriteString(w, b.String())
	return err
}

// milliseconds leaves the cell empty for an import, which has no requests to time.
func milliseconds(seconds float64) string {
	if seconds == 0 {
		return ""
	}
	return fmt.Sprintf("%.1f ms", seconds*1000)
}

func (f serverFacts) String() string {
	if f.AnonymousRSS == 0 {
		return f.Version
	}
	return fmt.Sprintf("%s: %d MiB anonymous RSS at the end", f.Version, f.AnonymousRSS>>20)
}
