package userlist

import (
	"encoding/csv"
	"io"
	"strings"

	"example.com/ambit/directory/ldif"
)

var written = strings.Fields(`dn uid cn givenName sn displayName mail telephoneNumber mobile title
	department company employeeNumber manager description ambitDisabled`)

// Writer writes a list that a Reader reads back. Call Flush after the last account.
type Writer struct{ rows *csv.Writer }

// NewWriter starts a list with its header.
func NewWriter(w io.Writer) *Writer {
	rows := csv.NewWriter(w)
	_ = rows.Write(written) // a failure stays with rows
	return &Writer{rows}
}

// Write adds an account, with the first value of each column's attribute. Text
// that a spreadsheet would run as a formula gets an apostrophe before it.
func (w *Writer) Write(rec *ldif.Record) error {
	cells := make([]string, len(written))
	for i, column := range written {
		cells[i] = firstValue(rec, column)
		if column == columnDN {
			cells[i] = rec.DN
		}
		if isFormula(cells[i]) {
			cells[i] = "'" + cells[i]
		}
	}
	return w.rows.Write(cells)
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.rows.Flush()
	return w.rows.Error()
}
