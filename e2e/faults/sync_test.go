//go:build linux

package faults

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

var (
	// A call that others interrupt is traced as two lines, and only the second has its result.
	syncEnded  = regexp.MustCompile(`msync.*= 0$`)
	syncBegan  = regexp.MustCompile(`msync\(.*MS_SYNC`)
	replyBegan = regexp.MustCompile(`write\(\d+<TCP:`)
)

// A kill leaves the page cache whole, so it cannot show that a write was synced. A trace can.
func TestASyncComesBeforeEachReply(t *testing.T) {
	rig.RequireSuccess(t, "strace", exec.Command("strace", "-D", "true"))
	s, dir := newSite(t, t.TempDir()), t.TempDir()
	trace := filepath.Join(dir, "trace")
	s.binary = filepath.Join(dir, "traced")
	script := fmt.Sprintf("#!/bin/sh\nexec strace -D -f -yy -e trace=msync,write -o '%s' '%s' \"$@\"\n", trace, binary)
	must(t, os.WriteFile(s.binary, []byte(script), 0o700))
	s.start()

	const setUp = 5 // the bind, which is audited, and the writer's first entries
	writes := sized(50, 2000)
	admin := s.admin()
	w := newWriter(t, admin, 0)
	for range writes {
		must(t, w.step(admin))
	}
	var text []byte
	s.await("the trace", func() bool {
		text, _ = os.ReadFile(trace) // it is read again until it is whole
		return len(replyBegan.FindAll(text, -1)) == setUp+writes
	})
	began, synced := false, false
	for line := range strings.SplitSeq(string(text), "\n") {
		began = began || syncBegan.MatchString(line)
		synced = synced || began && syncEnded.MatchString(line)
		if replyBegan.MatchString(line) {
			if !synced {
				t.Fatalf("no sync since the reply before this one: %s", line)
			}
			began, synced = false, false
		}
	}
}
