// Package directory is the one door to the data. Every method takes the
// [Caller], reads its rights afresh, asks the policy, and answers as if all
// that the caller cannot see were absent. Front ends hold no rules.
//
// A read builds a viewer (viewer.go, read.go): one version of the store as one
// account sees it. A write runs in the store's single writer with such a viewer
// over the transaction (write.go), so rights and uniqueness are checked against
// the very state that is changed. Start with those three files, and then with
// delete.go, the shortest write. request.go and errors.go hold what front ends
// send and get back.
//
// The other files come in families, named here without ".go".
//
// # Life cycle
//
//   - directory, options, reconfigure, indexes: opening, and settings
//   - init, upgrade, rescue, backup: what the owner of the files does
//   - maintain: pruning what has expired
//
// # Reading
//
//   - search, compare, resolve: the operations; public has the root DSE and the schema
//   - base, plan, walk, match: where a search starts, which index it takes, its order, its filter
//   - selection, values, derived, valuerange: the attributes that an entry shows
//   - groups: nested membership
//   - sort*, effort, controls: sorting, the limits on work, assertions and read-back
//   - ad*: Active Directory's bind names, filters and attributes
//
// # Writing
//
//   - add, modify, rename, delete: the operations
//   - edit, apply: parsing changes, and making them
//   - attributes, fields: the attributes that have a meaning here, and the rule for writing each
//   - conform, names, references: schema and placement, unique names, values that name entries
//
// # Signing in
//
//   - bind, bindname, bindfailure, caller, lastlogon: from a name and a secret to a Caller
//   - password*, lockout, throttle: setting secrets, and slowing those who guess
//   - session*, consolesession: pools, limits and stored logons
//   - authenticator, token*, assignment, enrolment, secondfactor: one-time passwords
//   - secretkey: the key that seals their secrets
//
// # Oversight
//
//   - explain, administrators, offer: who may do what, and what can be granted
//   - event*, audit: writing the audit log, and reading it
//   - guard, frozen, proposal, pending: holding a write for approval, and showing it
//   - checker, decide: who approves it, and how it ends
//   - report*: the reports
//
// # Other directories and nodes
//
//   - import*, export: LDIF and user lists, in and out
//   - upstream*: binds and writes in a domain that an upstream backs
//   - sync*: mirroring that upstream
//   - node, forward*: being part of a cluster, and handing writes to its leader
package directory
