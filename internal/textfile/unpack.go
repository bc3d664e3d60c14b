package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
)

// otherFormats are those that people mistake for a list or a dump, by how they start.
var otherFormats = map[string]string{
	"\xd0\xcf\x11\xe0":   "an .xls workbook, or one with a password: save it as .xlsx with no password, or as CSV",
	"\xfd7zXZ\x00":       "packed with xz: unpack it first",
	"\x28\xb5\x2f\xfd":   "packed with zstd: unpack it first",
	"7z\xbc\xaf\x27\x1c": "a 7-Zip archive: unpack it first",
	"BZh91AY&SY":         "packed with bzip2: unpack it first",
	"%PDF-":              "a PDF document, which cannot be imported",
}

// Unpack returns the content of r, which errors call file, and which gzip may have
// packed. Reading it fails once ctx is done, or beyond limit bytes unless that is 0.
func Unpack(ctx context.Context, r io.Reader, file string, limit int64) (*bufio.Reader, error) {
	buffered := bufio.NewReader(r)
	content := &watchedReader{ctx: ctx, from: buffered, file: file, limit: limit}
	if StartsWith(buffered, "\x1f\x8b") {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, content.damaged()
		}
		content.from, content.packed = unpacked, true
	}
	buffered = bufio.NewReader(content)
	for start, what := range otherFormats {
		if StartsWith(buffered, start) {
			return nil, &Error{File: file, Cause: "the file is " + what}
		}
	}
	return buffered, nil
}

// StartsWith reports whether those bytes come next, and leaves them unread.
func StartsWith(r *bufio.Reader, start string) bool {
	head, _ := r.Peek(len(start))
	return bytes.Equal(head, []byte(start))
}

type watchedReader struct {
	ctx         context.Context
	from        io.Reader
	file        string
	packed      bool
	read, limit int64
}

func (w *watchedReader) Read(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.from.Read(p)
	w.read += int64(n)
	switch {
	case w.limit > 0 && w.read > w.limit:
		return 0, &Error{File: w.file, Cause: fmt.Sprintf("its content is larger than %d MiB: split it", w.limit>>20)}
	case w.packed && err != nil && !errors.Is(err, io.EOF):
		return n, w.damaged()
	}
	return n, err
}

func (w *watchedReader) damaged() error {
	return &Error{File: w.file, Cause: "the gzip data is damaged or cut short"}
}
