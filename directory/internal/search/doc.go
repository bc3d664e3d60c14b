// Package search answers searches and comparisons for a viewer.
//
// plan.go asks the indexes and walk.go gives the order. match.go evaluates the
// filter on entries as the viewer sees them, and selection.go renders them, with
// the attributes of derived.go and the ad*.go files. effort.go bounds the work.
package search
