package main

import (
	"os"
	"runtime/debug"
)

// Most of a large directory's heap is entries that stay. With Go's default the
// process would take twice their size, for little gain in speed.
func init() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}
