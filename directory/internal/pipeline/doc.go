// Package pipeline is the path of every request: it admits the caller, hands a write to the
// leader, runs and retries it, holds it for approval, and audits a refusal.
//
// An [Operation] describes one kind of write. Package directory has the table of them.
package pipeline
