package report

import (
	"bufio"
	"encoding/csv"
	"strings"
	"unicode"
)

type csvWriter struct{ rows *csv.Writer }

func newCSVWriter(out *bufio.Writer) csvWriter { return csvWriter{csv.NewWriter(out)} }

func (w csvWriter) Begin(head Head) error {
	names := make([]string, len(head.Columns))
	for i, column := range head.Columns {
		names[i] = column.Name
	}
	return w.Row(names)
}

func (w csvWriter) Row(cells []string) error {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = defuse(cell)
	}
	return w.rows.Write(safe)
}

// defuse puts an apostrophe wherever a spreadsheet could begin a formula. Some
// trim white space, take full-width signs, or split lines at semicolons and tabs.
func defuse(cell string) string {
	var safe strings.Builder
	atStart := true
	for _, r := range cell {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		atStart = strings.ContainsRune(";\t\r\n", r) || atStart && (r == '"' || unicode.In(r, unicode.Z, unicode.C))
	}
	return safe.String()
}

// End flushes out too: a csv.Writer adopts a bufio.Writer that is large enough.
func (w csvWriter) End() error {
	w.rows.Flush()
	return w.rows.Error()
}
