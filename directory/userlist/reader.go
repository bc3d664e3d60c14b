// Package userlist reads and writes lists of users as spreadsheets keep them.
//
// A [Reader] finds the header row below any title, and the delimiter with it. It
// knows the usual names of columns ("First name", "E-mail"), takes any other as
// an attribute's name, and turns each row into an LDIF record. It takes UTF-8
// with LF line ends, which package textfile makes of any text file.
package userlist

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/internal/textfile"
)

// Reader reads accounts.
type Reader struct {
	file    string
	rows    *textfile.Table
	header  []string // as written
	columns []string // as attributes
}

// NewReader reads the header of text, which errors call file.
func NewReader(text io.Reader, file string) (*Reader, error) {
	rows, err := textfile.NewTable(text, file, knownColumns)
	r := &Reader{file: file, rows: rows}
	if errors.Is(err, textfile.ErrNoTable) {
		return nil, r.errorf(1, `found no header row: one column must be called "uid", "username", "login" or "dn"`)
	} else if err != nil {
		return nil, err
	}
	if r.header, _, err = r.rows.Row(); err != nil {
		return nil, err
	}
	for _, header := range r.header {
		r.columns = append(r.columns, cmp.Or(attributeOf[squeeze(header)], trim(header)))
	}
	return r, nil
}

// knownColumns is zero unless one of the cells says who a row is about.
func knownColumns(cells []string) int {
	known := map[string]bool{}
	for _, cell := range cells {
		// In squeezing, a whole row with another delimiter could pass for one name.
		if attribute := attributeOf[squeeze(cell)]; attribute != "" && !strings.ContainsAny(trim(cell), ",;\t|") {
			known[attribute] = true
		}
	}
	if !known[columnUID] && !known[columnDN] {
		return 0
	}
	return len(known)
}

func trim(cell string) string { return textfile.Trim(cell) }

func (r *Reader) errorf(line int, format string, args ...any) error {
	return &textfile.Error{File: r.file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// HasNames reports whether the rows give their DNs. If not, a record's DN is only its RDN.
func (r *Reader) HasNames() bool { return slices.Contains(r.columns, columnDN) }

// Next returns the next account, or io.EOF.
func (r *Reader) Next() (*ldif.Record, error) {
	for {
		cells, line, err := r.rows.Row()
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return trim(cell) != "" }) && !slices.Equal(cells, r.header) {
			return r.account(cells, line)
		}
	}
}

func (r *Reader) account(cells []string, line int) (*ldif.Record, error) {
	if len(cells) == 1 && len(r.columns) > 1 {
		return nil, r.errorf(line, "the row has one cell, and the header has %d", len(r.columns))
	}
	a := account{ldif.Record{Line: line}}
	for i, cell := range cells {
		switch {
		case trim(cell) == "":
		case i >= len(r.columns) || r.columns[i] == "":
			return nil, r.errorf(line, "column %d has a value and no header; a cell that holds %q needs quotes", i+1, r.rows.Delimiter)
		default:
			if err := a.set(r.columns[i], cell); err != nil {
				return nil, r.errorf(line, "column %q: %v", trim(r.header[i]), err)
			}
		}
	}
	if uid := a.value(columnUID); slices.Contains(totals, squeeze(uid)) {
		return nil, r.errorf(line, "the row looks like the total of a spreadsheet: remove it, or import an account of that name as LDIF")
	} else if !r.HasNames() && uid != "" {
		a.DN = "uid=" + dn.Escape(uid)
	}
	if a.DN == "" {
		return nil, r.errorf(line, "the row names no account: its uid or dn is empty")
	}
	a.complete()
	return &a.Record, nil
}
