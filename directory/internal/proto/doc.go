// Package proto holds what front ends send and get back: requests, errors and options.
// Package directory gives its public types their names.
package proto
