// Package auditfile copies the audit log to a file, one JSON object a line.
//
// The file follows the store and goes on from its own last line, so a crash
// loses no line. It is opened anew for each batch, so it can be rotated by
// renaming. A hidden file beside it keeps the place for when rotation leaves it empty.
package auditfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"example.com/ambit/directory"
)

// tailBytes is more than the longest line.
const tailBytes = 4 << 20

// File is the copy. It serves one goroutine.
type File struct {
	path  string
	log   *directory.Directory
	owner *directory.Caller
	last  uint64 // the number of the last record that was written
	torn  bool   // the file may end in mid-line
}

// Open finds where the file at path has got to. One that has never had a line starts with the oldest record.
func Open(path string, log *directory.Directory) (*File, error) {
	f := &File{path: path, log: log, owner: log.Owner()}
	tail, err := f.tail()
	if err != nil {
		return nil, fmt.Errorf("the audit file: %w", err)
	}
	f.torn = len(tail) > 0 && tail[len(tail)-1] != '\n'
	mark, _ := os.ReadFile(f.markPath()) // without it, lines are repeated and none is lost
	for _, line := range slices.Backward(bytes.Split(slices.Concat(mark, []byte("\n"), tail), []byte("\n"))) {
		var written directory.AuditRecord
		if json.Unmarshal(line, &written) == nil && written.Number > 0 {
			return f, f.resumeAfter(written)
		}
	}
	return f, nil
}

// resumeAfter starts over if the line is from another history, as it is after a restore.
func (f *File) resumeAfter(written directory.AuditRecord) error {
	q := directory.AuditQuery{OldestFirst: true, After: written.Number - 1, Limit: 1}
	return f.log.Audit(context.Background(), f.owner, q, func(stored directory.AuditRecord) error {
		if stored.Hash == written.Hash {
			f.last = written.Number
		}
		return nil
	})
}

func (f *File) markPath() string {
	return filepath.Join(filepath.Dir(f.path), "."+filepath.Base(f.path)+".last")
}

// keepMark notes the last line of a regular file. A failure can only repeat lines.
func (f *File) keepMark(written directory.AuditRecord) {
	if info, err := os.Lstat(f.path); err == nil && info.Mode().IsRegular() {
		_ = os.WriteFile(f.markPath(), fmt.Appendf(nil, `{"number":%d,"hash":%q}`, written.Number, written.Hash), 0o600)
	}
}

func (f *File) open() (*os.File, error) {
	return os.OpenFile(f.path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o600)
}

func (f *File) tail() ([]byte, error) {
	file, err := f.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil, err
	}
	return io.ReadAll(io.NewSectionReader(file, max(0, info.Size()-tailBytes), tailBytes))
}

// CatchUp appends the records that the file lacks.
func (f *File) CatchUp(ctx context.Context) error {
	file, err := f.open()
	if err != nil {
		return err
	}
	out, last := bufio.NewWriter(file), directory.AuditRecord{Number: f.last}
	if f.torn {
		_ = out.WriteByte('\n') // a failure shows at Flush
	}
	lines := json.NewEncoder(out)
	readErr := f.log.Audit(ctx, f.owner, directory.AuditQuery{OldestFirst: true, After: f.last}, func(r directory.AuditRecord) error {
		last = r
		return lines.Encode(r)
	})
	err = errors.Join(out.Flush(), file.Close())
	f.torn = err != nil
	if !f.torn && last.Number != f.last {
		f.last = last.Number
		f.keepMark(last)
	}
	return errors.Join(readErr, err)
}
