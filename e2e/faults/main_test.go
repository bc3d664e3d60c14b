//go:build linux

package faults

import (
	"context"
	"flag"
	"log"
	"os"
	"testing"

	"example.com/ambit/internal/rig"
)

var (
	long = flag.Bool("long", false, "run the long form of each test")
	seed = flag.Uint64("seed", 1, "seed of the random choices")

	binary string
)

// sized chooses between a figure of the short form and that of the long one.
func sized[T any](short, full T) T {
	if *long {
		return full
	}
	return short
}

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "ambit-faults-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if binary, err = rig.Build(context.Background(), dir, rig.TestBuildFlags()...); err != nil {
		log.Panic(err)
	}
	// Or each of the many runs of a binary with the race detector ends in a second's sleep.
	if err := os.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0"); err != nil {
		log.Panic(err)
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
