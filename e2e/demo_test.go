package e2e

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

// TestDemoLinesRun pastes each command that the demo prints into a shell.
func TestDemoLinesRun(t *testing.T) {
	rig.Require(t, "ldapsearch")
	config := writeFile(t, cheapHashing)
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	demo := startAmbit(t, "--demo", "--config", config)
	must(t, demo.Await(t.Context(), func() bool { return strings.Contains(demo.Output(), "ldapwhoami") }))

	var answers []string
	var comment string
	for line := range strings.Lines(demo.Output()) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			comment = line
			continue
		}
		out, err := exec.CommandContext(t.Context(), "sh", "-c", line).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", line, err, out)
		}
		if strings.HasPrefix(line, "ldapsearch") {
			promised := strings.Fields(comment)[1:]
			wantLines(t, string(out), "uid: ", promised...)
			answers = append(answers, strings.Join(linesAfter(string(out), "uid: "), " "))
		}
	}
	slices.Sort(answers)
	if len(slices.Compact(answers)) != 3 || answers[0] == "" {
		t.Errorf("want three different answers, got %q from:\n%s", answers, demo.Output())
	}

	must(t, demo.Stop())
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("the demo left its data behind: %v, %v", left, err)
	}
}
