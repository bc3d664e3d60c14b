// Package faults holds the tests that treat the built binary badly: they kill
// it, fill its disk, take its file descriptors and overload it. They need Linux.
//
// Each test runs in a short form that takes seconds. With -long it runs at full
// size and also holds the server to limits of time and memory, so run one at a
// time, on a quiet machine and without -race. docs/reliability.md has the
// commands and the results.
package faults
