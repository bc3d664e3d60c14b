package rig

import (
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"testing"
)

// Require skips a test that needs a program which is not installed. Where CI
// is set it fails the test, so that a missing package cannot hide a fault.
func Require(t testing.TB, program string) {
	t.Helper()
	if _, err := Program(program); err != nil {
		lacks(t, program, err)
	}
}

// RequireSuccess is [Require] for what only a trial run can show, such as a library.
func RequireSuccess(t testing.TB, what string, trial *exec.Cmd) {
	t.Helper()
	if _, err := run(trial); err != nil {
		lacks(t, what, err)
	}
}

func lacks(t testing.TB, what string, err error) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing, and CI must run every test: %v", what, err)
	}
	t.Skipf("%s is missing (.ci/run packages installs Debian's packages): %v", what, err)
}

// TestBuildFlags are the flags for [Build] in a test: the binary gets the race
// detector when the test has it. A race then shows as an error from [Process.Stop].
func TestBuildFlags() []string {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return []string{"-race"}
	}
	return nil
}
