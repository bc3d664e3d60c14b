// Package report writes a table as CSV, JSON or printable HTML, a row at a time.
//
// It knows nothing of the directory, which decides what a report holds and
// passes that to a [Sink]. [NewWriter] gives the sink for a format. Cells are
// users' text, and stay text in each format.
package report

import (
	"bufio"
	"fmt"
	"io"
	"time"
)

// Column is a column of a report.
type Column struct {
	Name    string `json:"name"` // for programs
	Title   string `json:"title"`
	Numeric bool   `json:"numeric,omitempty"` // its cells are whole numbers
}

// Kind describes a report that can be run.
type Kind struct {
	Name    string   `json:"name"`
	Title   string   `json:"title"`
	About   string   `json:"about"`
	Days    int      `json:"days,omitempty"` // the period, if the report has one
	Columns []Column `json:"columns"`
}

// Head describes one run of a report.
type Head struct {
	Kind
	Base      string    `json:"base"`
	Runner    string    `json:"runner"`
	Generated time.Time `json:"generated"`
}

// Sink takes a report: Begin once, and then each row with a cell for each column.
type Sink interface {
	Begin(Head) error
	Row(cells []string) error
}

// Writer is a Sink that writes a file. Without End that is incomplete.
type Writer interface {
	Sink
	End() error
}

// NewWriter returns a writer for csv, json or html, and the media type of what it writes.
func NewWriter(format string, to io.Writer) (w Writer, mediaType string, err error) {
	out := bufio.NewWriterSize(to, 32<<10)
	switch format {
	case "csv":
		return newCSVWriter(out), "text/csv; charset=utf-8", nil
	case "json":
		return &jsonWriter{out: out}, "application/json", nil
	case "html":
		return &htmlWriter{out: out}, "text/html; charset=utf-8", nil
	}
	return nil, "", fmt.Errorf("there is no format %.32q: want csv, json or html", format)
}
