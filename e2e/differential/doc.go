// Package differential holds Ambit to OpenLDAP's answers.
//
// Its test starts the built ambit binary and Debian's slapd, sends the same
// seeded requests, valid and invalid, to both, and compares result codes,
// matched DNs, entries and the trees that are left. Ambit is asked as the first
// administrator and slapd as its rootdn, so no access rule comes into it.
//
// Every difference that is on purpose is in deliberate_test.go, with its reason.
// Any other is a fault. To search further, or to repeat one seed:
//
//	go test ./e2e/differential -seeds 200
//	go test ./e2e/differential -seeds 200 -run TestAgainstSlapd/seed=57$
package differential
