package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// Most of a large directory's heap is entries that stay. With Go's default the
// process would take twice their size, for little gain in speed.
func init() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}

// collectSooner serves a first sync, which holds a listing and the store's buffers beside the entries.
func collectSooner(until <-chan struct{}) {
	if os.Getenv("GOGC") != "" {
		return
	}
	before := debug.SetGCPercent(20)
	go func() {
		<-until
		debug.SetGCPercent(before)
	}()
}

// staySmall has the runtime hand each password hash's memory back at once,
// where it would keep three or four. It gives up once the data needs the room.
func staySmall(ctx context.Context) {
	const limit = 56 << 20
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	before := debug.SetMemoryLimit(limit)
	go func() {
		defer debug.SetMemoryLimit(before)
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for metrics.Read(live); live[0].Value.Uint64() < limit; metrics.Read(live) {
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Second):
			}
		}
	}()
}
