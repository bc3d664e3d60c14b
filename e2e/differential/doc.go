// Package differential holds Ambit to the answers of OpenLDAP and of Samba.
//
// TestAgainstSlapd starts the built ambit binary and Debian's slapd, sends the same
// seeded requests, valid and invalid, to both, and compares result codes,
// matched DNs, entries and the trees that are left. Ambit is asked as the first
// administrator and slapd as its rootdn, so no access rule comes into it.
//
// TestAgainstSamba does the same with entries of Active Directory's classes. Its
// filters, attribute lists and writes are made from the schema that Samba serves.
//
// Every difference that is on purpose is in deliberate_test.go or sambadeliberate_test.go, with its reason.
// Any other is a fault. To search further, or to repeat one seed:
//
//	go test ./e2e/differential -seeds 200
//	go test ./e2e/differential -seeds 200 -run TestAgainstSlapd/seed=57$
package differential
