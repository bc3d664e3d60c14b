package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const stagePrefix = ".init-"

// stagedFolder fills an absent or empty folder by a rename, so that neither a
// failure nor a crash leaves it half made. The stage lies inside the folder,
// because that may be a mount point or have a parent that cannot be written.
type stagedFolder struct {
	path  string
	stage string   // where to build
	made  []string // folders that were absent, deepest first
	moved []string // what commit has put in place
}

func stageFolder(path string) (*stagedFolder, error) {
	if err := checkUnused(path); err != nil {
		return nil, err
	}
	f := &stagedFolder{path: path}
	for dir := filepath.Clean(path); absent(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		f.made = append(f.made, dir)
	}
	err := os.MkdirAll(path, 0o700)
	if err == nil {
		f.stage, err = os.MkdirTemp(path, stagePrefix)
	}
	if err != nil {
		return nil, errors.Join(err, f.undo())
	}
	return f, nil
}

func absent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// checkUnused overlooks what a new file system holds, and the stage of a run that was killed.
func checkUnused(path string) error {
	entries, err := os.ReadDir(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if name := entry.Name(); name != "lost+found" && !strings.HasPrefix(name, stagePrefix) {
			return withHint(fmt.Errorf("%s is not empty: it already holds %q", path, name),
				"nothing is ever overwritten. Name a new folder, or serve a directory that is there with: ambit serve --data %s", path)
		}
	}
	return nil
}

// commit moves the stage's contents into place. If another run got there first, the rename fails.
func (f *stagedFolder) commit() error {
	entries, err := os.ReadDir(f.stage)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		target := filepath.Join(f.path, entry.Name())
		if err := os.Rename(filepath.Join(f.stage, entry.Name()), target); err != nil {
			return err
		}
		f.moved = append(f.moved, target)
	}
	if err := errors.Join(os.Remove(f.stage), syncFolder(f.path)); err != nil {
		return err
	}
	for _, dir := range f.made {
		_ = syncFolder(filepath.Dir(dir)) // a parent need not be readable
	}
	return nil
}

func syncFolder(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// undo removes what this run made, and nothing else.
func (f *stagedFolder) undo() error {
	err := os.RemoveAll(f.stage)
	for _, path := range f.moved {
		err = errors.Join(err, os.RemoveAll(path))
	}
	for _, dir := range f.made {
		_ = os.Remove(dir) // stays if someone else has put something there
	}
	return err
}
