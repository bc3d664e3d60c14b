// Package e2e tests the built ambit binary from outside, as its users meet it:
// through its commands, OpenLDAP's command-line clients, go-ldap and HTTP.
//
// Each test starts a server of its own on free loopback ports. Under go test
// -race the binary has the race detector too, and a race in it fails the test.
// Tests that need Debian's ldap-utils skip without it, unless CI is set.
package e2e
