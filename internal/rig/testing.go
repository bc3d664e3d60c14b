package rig

import (
	"os"
	"runtime/debug"
	"slices"
	"testing"
)

// Require skips a test that needs a program which is not installed. Where CI
// is set it fails the test, so that a missing package cannot hide a fault.
func Require(t testing.TB, program string) {
	t.Helper()
	if _, err := Program(program); err == nil {
		return
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed, and CI must run every test", program)
	}
	t.Skipf("%s is not installed (Debian: apt-get install slapd ldap-utils)", program)
}

// TestBuildFlags are the flags for [Build] in a test: the binary gets the race
// detector when the test has it. A race then shows as an error from [Process.Stop].
func TestBuildFlags() []string {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return []string{"-race"}
	}
	return nil
}
