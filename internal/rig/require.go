package rig

import (
	"os"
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
