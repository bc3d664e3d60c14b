package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

type report struct {
	Connections  int     `json:"connections"`
	Rounds       int     `json:"rounds"`
	RoundSeconds float64 `json:"round_seconds"`
	Hardware     string  `json:"hardware"`
	Ambit        string  `json:"ambit"` // its version
	Slapd        string  `json:"slapd"`
	Workloads    []row   `json:"workloads"`
	// Notes are the figures that have no counterpart in slapd.
	Notes []string `json:"notes"`
}

// row is one workload's outcome at one size. Ratio is Ambit's throughput over slapd's.
type row struct {
	Name     string  `json:"name"`
	Title    string  `json:"title"`
	Accounts int     `json:"accounts"`
	Ambit    summary `json:"ambit"`
	Slapd    summary `json:"slapd"`
	Ratio    float64 `json:"ratio"`
	Target   float64 `json:"target"`
	Aim      float64 `json:"aim"`
	Met      bool    `json:"met"`
}

func newReport(opts options) *report {
	return &report{Connections: opts.connections, Rounds: opts.rounds, RoundSeconds: opts.duration.Seconds(), Hardware: hardware()}
}

func newRow(w workload, accounts int, ambit, slapd []round) row {
	r := row{Name: w.name, Title: w.title, Accounts: accounts, Ambit: summarize(ambit), Target: w.target, Aim: w.aim}
	if len(slapd) > 0 {
		r.Slapd = summarize(slapd)
		r.Ratio = r.Ambit.PerSecond / r.Slapd.PerSecond
		r.Met = r.Ratio >= r.Target
	}
	return r
}

func (r row) result() string {
	switch {
	case r.Target == 0:
		return ""
	case !r.Met:
		return "**missed**"
	case r.Ratio >= r.Aim:
		return "aim met"
	}
	return "met"
}

func (r *report) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

func (r *report) writeMarkdown(w io.Writer) error {
	var b strings.Builder
	b.WriteString("| Workload | Accounts | Ambit /s | slapd /s | Ratio | At least | Aim | Result | Ambit p99, ms | slapd p99, ms | Ambit MiB | slapd MiB |\n")
	b.WriteString("|---|--:|--:|--:|--:|--:|--:|---|--:|--:|--:|--:|\n")
	for _, row := range r.Workloads {
		cells := []string{
			row.Title, fmt.Sprint(row.Accounts), figure(row.Ambit.PerSecond), figure(row.Slapd.PerSecond),
			figure(row.Ratio), figure(row.Target), figure(row.Aim), row.result(),
			figure(row.Ambit.P99Seconds * 1000), figure(row.Slapd.P99Seconds * 1000),
			figure(float64(row.Ambit.Memory >> 20)), figure(float64(row.Slapd.Memory >> 20)),
		}
		fmt.Fprintf(&b, "| %s |\n", strings.Join(cells, " | "))
	}
	fmt.Fprintf(&b, "\n- %d connections bound as a delegated administrator, median of %d rounds of %g s\n", r.Connections, r.Rounds, r.RoundSeconds)
	fmt.Fprintf(&b, "- Ambit %s\n- slapd %s\n- %s, shared by client and servers\n", r.Ambit, r.Slapd, r.Hardware)
	for _, note := range r.Notes {
		fmt.Fprintf(&b, "- %s\n", note)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// figure keeps three digits or the whole number, and leaves the cell empty for what was not measured.
func figure(value float64) string {
	switch {
	case value == 0:
		return ""
	case value >= 100:
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%.3g", value)
}
