// Package directory is the one door to the data. Every method takes the
// [Caller], reads its rights afresh, asks the policy, and answers as if all
// that the caller cannot see were absent. Front ends hold no rules.
//
// This package is the API and the wiring, in a file for each topic. The work
// is done by the layers below internal, which docs/architecture.md describes.
// operations.go lists every call that may change the directory.
package directory
