package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

func TestRootLeavesAnotherUsersStoreAlone(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a file away")
	}
	data := t.TempDir()
	err := directory.Init(data, defaultSuffix, "a password", directory.Options{})
	if err := errors.Join(err, os.Chown(filepath.Join(data, "store", "MANIFEST"), 65532, -1)); err != nil {
		t.Fatal(err)
	}
	if _, err := openDirectory(data, directory.Options{}); err == nil || !strings.Contains(err.Error(), "belongs to another user") {
		t.Errorf("got %v", err)
	}
}
