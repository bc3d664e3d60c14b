package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestSecondOfTwoInitsLeavesTheFirstAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data")
	stage := func(name string) *stagedFolder {
		f, err := stageFolder(path)
		if err == nil {
			err = os.MkdirAll(filepath.Join(f.stage, "store", name), 0o700)
		}
		if err != nil {
			t.Fatal(err)
		}
		return f
	}
	loser, winner := stage("loser"), stage("winner")
	if err := winner.commit(); err != nil {
		t.Fatal(err)
	}
	if loser.commit() == nil {
		t.Error("the second commit succeeded")
	}
	if err := loser.undo(); err != nil {
		t.Fatal(err)
	}
	left, _ := filepath.Glob(filepath.Join(path, "*", "*"))
	if want := []string{filepath.Join(path, "store", "winner")}; !slices.Equal(left, want) {
		t.Errorf("left %v, want %v", left, want)
	}
}
