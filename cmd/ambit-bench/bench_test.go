package main

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

func TestSmallRun(t *testing.T) {
	rig.Require(t, "slapd")
	binary, err := rig.Build(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	keep, scratch := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	bench := func(flags ...string) (stdout, stderr string) {
		var out, progress bytes.Buffer
		small := []string{"-ambit", binary, "-keep", keep, "-accounts", "120", "-connections", "2", "-rounds", "2", "-duration", "10ms"}
		if status := run(t.Context(), append(small, flags...), &out, &progress); status != 0 {
			t.Fatalf("exit status %d\n%s", status, &progress)
		}
		return out.String(), progress.String()
	}

	stdout, _ := bench("-json")
	var r report
	if err := json.Unmarshal([]byte(stdout), &r); err != nil {
		t.Fatal(err)
	}
	entriesPerRequest := map[string]int{
		"lookup": 1, "lookup-mail": 1, "lookup-sam": 1, "list": 120, "page": 120 + spareOUSize + 1, "scoped": spareOUSize,
		"bind": 0, "modify": 0, "member": 0, "import": 120,
	}
	inFront := func(r row) bool { return r.Name == upstreamName }
	if rows := slices.DeleteFunc(slices.Clone(r.Workloads), func(r row) bool { return !inFront(r) || r.Ratio <= 0 }); len(rows) != 4 {
		t.Errorf("%d rows have a ratio in front of an upstream, want 4", len(rows))
	}
	if notes := strings.Join(r.Notes, "\n"); !strings.Contains(notes, "the sync fetches 0 and") {
		t.Errorf("a restart fetched again:\n%s", notes)
	}
	r.Workloads = slices.DeleteFunc(r.Workloads, inFront)
	if len(r.Workloads) != len(entriesPerRequest) {
		t.Fatalf("%d workloads ran, want %d", len(r.Workloads), len(entriesPerRequest))
	}
	for _, row := range r.Workloads {
		rounds := slices.Concat(row.Ambit.Rounds, row.Slapd.Rounds)
		if len(row.Ambit.Rounds) != 2 || row.Target > 0 && len(row.Slapd.Rounds) != 2 {
			t.Errorf("%s has %d rounds, want 2 for each server", row.Name, len(rounds))
		}
		for _, round := range rounds {
			if round.Requests < 2 && row.Name != importName || round.PerSecond <= 0 || round.Entries != round.Requests*entriesPerRequest[row.Name] {
				t.Errorf("%s: %d requests gave %d entries", row.Name, round.Requests, round.Entries)
			}
		}
	}

	stdout, stderr := bench("-only", "lookup")
	if !strings.Contains(stdout, "| Lookup by uid |") || strings.Count(stdout, "|\n") != 3 {
		t.Errorf("want a table of the lookup alone:\n%s", stdout)
	}
	if strings.Count(stderr, "reusing") != 2 {
		t.Errorf("the kept data was not reused:\n%s", stderr)
	}
	if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"-only lookup,sort": `no workload is named "sort"`,
		"-rounds 0":         "above zero",
		"lookup":            "unexpected argument",
	} {
		var stdout, stderr bytes.Buffer
		if status := run(t.Context(), strings.Fields(args), &stdout, &stderr); status != 2 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d with %q, want 2 with %q", args, status, &stderr, want)
		}
	}
}

func TestWrongAnswersFail(t *testing.T) {
	success, noSuchObject := []byte{0x0a, 1, 0, 4, 0, 4, 0}, []byte{0x0a, 1, 32, 4, 0, 4, 0}
	for name, err := range map[string]error{
		"a refusal":       checkResult(noSuchObject, 0, 0),
		"a missing entry": checkResult(success, 999, 1000),
		"a cut result":    checkResult(success[:3], 0, 0),
		"another value":   sameData([]string{"cn: a"}, []string{"cn: b"}),
		"a missing value": sameData([]string{"cn: a"}, []string{"cn: a", "sn: b"}),
		"no data":         sameData(nil, nil),
	} {
		if err == nil {
			t.Errorf("%s passed", name)
		}
	}
}

func TestRowHoldsMediansToTheTarget(t *testing.T) {
	ambit := []round{{PerSecond: 900, P99Seconds: 1}, {PerSecond: 100, P99Seconds: 9}, {PerSecond: 300, P99Seconds: 2}}
	slapd := []round{{PerSecond: 100}, {PerSecond: 200}}
	for target, met := range map[float64]bool{2: true, 2.1: false} {
		if r := newRow(workload{target: target}, 1, ambit, slapd); r.Ratio != 2 || r.Ambit.P99Seconds != 2 || r.Met != met {
			t.Errorf("target %v: got %+v", target, r)
		}
	}
}
