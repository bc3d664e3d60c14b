// Package approval lists, decides and expires the writes that wait for a checker.
// Package write decides which those are.
package approval
