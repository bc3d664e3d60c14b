// Package userlist reads and writes lists of users as spreadsheets keep them.
//
// A [Reader] finds the header row below any title, and the delimiter with it. It
// knows the usual names of columns in many languages and in the large vendors'
// exports, takes any other as an attribute's name, and turns each row into an
// LDIF record. It takes a [Workbook], or UTF-8 with LF line ends, which package
// textfile makes of any text file.
package userlist

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/textfile"
)

// Options say how to read a list. The zero value will do.
type Options struct {
	// Map gives the attribute for a header, or a usual header such as "Enabled". With "" the column is left out.
	Map       map[string]string
	DateOrder DateOrder
	Schema    *schema.Schema // nil is the built-in one

	// Knows, if set, reports whether the caller has a use for an attribute that the schema lacks.
	Knows func(attribute string) bool
	// SkipLarge makes a row beyond the limits a fault like any other. Without it, reading ends there.
	SkipLarge bool
}

// Row is the record that a row becomes.
type Row struct {
	ldif.Parsed
	Implied   []string      // the attributes that no cell gave
	ListNotes []ldif.Remark // about the list itself, since the row before
}

// Reader reads accounts.
type Reader struct {
	layout
	options Options
	file    string
	nextRow func() (textfile.Row, error)
	header  []string      // as written
	first   *textfile.Row // of a list with no header, until it is read
	notes   []ldif.Remark // about the whole list, until a row takes them along
	shown   DateOrder

	hasNames, hasLogonNames, hasClasses, hasPOSIX bool
}

// NewReader reads the header of text, which errors call file.
func NewReader(text io.Reader, file string) (*Reader, error) { return Options{}.NewReader(text, file) }

// NewReader reads the header of text, which errors call file.
func (o Options) NewReader(text io.Reader, file string) (*Reader, error) {
	o.Schema = cmp.Or(o.Schema, schema.Builtin())
	table, err := textfile.NewTable(text, o.score)
	if errors.Is(err, textfile.ErrNoTable) {
		return nil, noHeader(file)
	} else if err != nil {
		return nil, err
	}
	return o.start(file, table.Row)
}

func noHeader(file string) error {
	return &textfile.Error{File: file, Line: 1, Cause: `found no header row: one column must be called "uid", "username", "login", "e-mail" or "dn"`}
}

// start takes rows of which the first has a score.
func (o Options) start(file string, nextRow func() (textfile.Row, error)) (*Reader, error) {
	const maxColumns = 1024
	row, err := nextRow()
	if err != nil {
		return nil, err
	}
	r := &Reader{options: o, file: file, nextRow: nextRow, header: row.Cells}
	switch {
	case row.Fault != nil:
		return nil, r.errorf(row.Line, "%v", row.Fault)
	case len(row.Cells) > maxColumns && !isBlank(row.Cells[maxColumns:]):
		return nil, r.errorf(row.Line, "the list has more than %d columns", maxColumns)
	case isAddressRow(row.Cells):
		r.header, r.first = []string{columnMail}, &row
	}
	r.layout = o.layoutOf(r.header[:min(len(r.header), maxColumns)])
	r.hasNames, r.hasLogonNames = r.has(columnDN), r.has(columnUID)
	r.hasClasses = slices.ContainsFunc(r.columns, func(c column) bool { return c.typ != nil && c.typ.Name == "objectClass" })
	r.hasPOSIX = r.has("uidNumber") && r.vendor != activeDirectory
	return r, nil
}

func trim(cell string) string { return textfile.Trim(cell) }

func isBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return trim(cell) != "" })
}

func (r *Reader) errorf(line int, format string, args ...any) error {
	return &textfile.Error{File: r.file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// HasNames reports whether the rows give their DNs. If not, a record's DN lacks the container that the list goes into.
func (r *Reader) HasNames() bool { return r.hasNames }

// Columns says how each column that has a header is understood.
func (r *Reader) Columns() (all []ColumnUse) {
	for _, c := range r.columns {
		if c.Header != "" {
			all = append(all, c.ColumnUse)
		}
	}
	return all
}

// DateOrder returns what the dates read so far show, such as 31/01/2027.
func (r *Reader) DateOrder() DateOrder { return r.shown }

func (r *Reader) date(text string) (time.Time, error) {
	at, shown, err := parseDate(text, r.options.DateOrder)
	r.shown |= shown
	return at, err
}

// Next returns the next account, or its first fault, or io.EOF.
func (r *Reader) Next() (*ldif.Record, error) {
	row, err := r.Read()
	if err == nil && len(row.Faults) > 0 {
		return nil, r.errorf(row.Line, "%s", row.Faults[0].Text)
	}
	return row.Record, err
}

// Read returns the next account with its faults, or io.EOF. After any other error nothing more can be read.
func (r *Reader) Read() (Row, error) {
	for {
		row, err := r.row()
		switch {
		case err != nil:
			return Row{}, err
		case errors.Is(row.Fault, textfile.ErrTooLarge) && !r.options.SkipLarge:
			return Row{}, r.errorf(row.Line, "%v", row.Fault)
		case row.Fault == nil && (isBlank(row.Cells) || slices.Equal(row.Cells, r.header)):
		case r.vendor == "Entra" && row.Fault == nil && strings.HasPrefix(row.Cells[0], "Example: "):
			r.notes = append(r.notes, ldif.Remark{Line: row.Line, Text: "row left out: it is the template's example"})
		default:
			return r.account(row), nil
		}
	}
}

func (r *Reader) row() (textfile.Row, error) {
	if first := r.first; first != nil {
		r.first = nil
		return *first, nil
	}
	return r.nextRow()
}

func (r *Reader) account(row textfile.Row) Row {
	a := &account{list: r, given: make(map[[2]string]bool, len(r.columns))}
	a.Record, a.ListNotes, r.notes = &ldif.Record{Line: row.Line}, r.notes, nil
	if err := cmp.Or(row.Fault, r.checkShape(row.Cells)); err != nil {
		a.fault("", err.Error())
		return a.Row
	}
	for i, cell := range row.Cells {
		if trim(cell) == "" {
			continue
		}
		if err := a.set(&r.columns[i], cell); err != nil {
			a.refuse(&r.columns[i], cell, err)
		}
	}
	if err := a.name(); err != nil && !a.Broken() {
		a.fault("", err.Error())
	}
	a.complete()
	return a.Row
}

// checkShape finds a row whose cells may have slipped into other columns.
func (r *Reader) checkShape(cells []string) error {
	if len(cells) == 1 && len(r.columns) > 1 && !isBlank(r.header[1:]) {
		return fmt.Errorf("the row has one cell, and the header has %d", len(r.columns))
	}
	for i, cell := range cells {
		if (i >= len(r.columns) || r.columns[i].column == "") && trim(cell) != "" {
			return fmt.Errorf("column %d has a value and no header; a cell that holds the delimiter needs quotes", i+1)
		}
	}
	return nil
}

// refuse notes the fault of a cell. Without its name or its place, the whole row is at fault.
func (a *account) refuse(c *column, cell string, err error) {
	text := fmt.Sprintf("column %q: %v", c.Header, err)
	if c.Attribute != columnPassword && !c.Unknown && !strings.Contains(strings.ToLower(c.Attribute), "pwd") {
		text += fmt.Sprintf(" (the value is %.100q)", trim(cell))
	}
	if c.Attribute == columnDN || c.Attribute == columnUID || c.column == columnScheme {
		a.fault("", text)
	} else {
		a.fault(c.Attribute, text)
	}
}
