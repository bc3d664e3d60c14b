package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"example.com/ambit/directory"
)

// inputs opens files so that each can be read several times. It keeps the first failure.
type inputs struct {
	ctx         context.Context
	stdin       io.Reader
	limit       int64  // of all files together; 0 for none
	spoolFolder string // private, and with room for a dump; "" is the temporary folder
	opened      []*os.File
	size        int64
	err         error
}

func (in *inputs) files(paths []string) (files []directory.ImportFile) {
	for _, path := range paths {
		f, size, err := in.open(path)
		in.size += size
		if err == nil && in.limit > 0 && in.size > in.limit {
			err = fmt.Errorf("%s: a running server takes %d MiB at a time: split the files, or import them with --data", path, in.limit>>20)
		}
		if err != nil {
			in.err = errors.Join(in.err, err)
			continue
		}
		file := directory.ImportFile{Name: path, Folder: filepath.Dir(path), Open: func() (io.ReadCloser, error) {
			return io.NopCloser(io.NewSectionReader(f, 0, size)), nil
		}}
		if path == "-" {
			file.Name = "standard input"
		}
		files = append(files, file)
	}
	return files
}

func (in *inputs) open(path string) (*os.File, int64, error) {
	if path == "-" {
		return in.spool(in.stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	in.opened = append(in.opened, f)
	switch info, err := f.Stat(); {
	case err != nil:
		return nil, 0, err
	case info.IsDir():
		return nil, 0, fmt.Errorf("%s is a folder: name the files in it", path)
	case info.Mode().IsRegular():
		return f, info.Size(), nil
	}
	return in.spool(f)
}

// spool copies a pipe to a file that has no name, so that not even a crash leaves its passwords behind.
func (in *inputs) spool(r io.Reader) (*os.File, int64, error) {
	f, err := os.CreateTemp(in.spoolFolder, ".import-")
	if err != nil {
		return nil, 0, err
	}
	in.opened = append(in.opened, f)
	if err := os.Remove(f.Name()); err != nil {
		return nil, 0, err
	}
	if in.limit > 0 {
		r = io.LimitReader(r, in.limit+1)
	}
	// Reading a pipe cannot be interrupted, so a signal leaves that behind.
	var size int64
	copied := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(f, r)
		copied <- err
	}()
	select {
	case err := <-copied:
		return f, size, err
	case <-in.ctx.Done():
		return nil, 0, errImportStopped
	}
}

func (in *inputs) close() {
	for _, f := range in.opened {
		f.Close()
	}
}
