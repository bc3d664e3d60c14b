package e2e

import (
	"context"
	"fmt"
	"os"
	"testing"

	"example.com/ambit/internal/rig"
)

// binary is the path of the ambit command under test.
var binary string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "ambit-e2e-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if binary, err = rig.Build(context.Background(), dir, rig.TestBuildFlags()...); err != nil {
		return err
	}
	m.Run() // its status becomes the process's when TestMain returns
	return nil
}
