package textfile

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// headBytes is how far the first row of a table is looked for.
const headBytes = 64 << 10

// ErrNoTable says that no line is the first row of a table.
var ErrNoTable = errors.New("found no table")

// Table reads CSV as spreadsheets save it: below any title, and with any usual delimiter.
type Table struct {
	Above     string // the lines before the first row
	Delimiter rune

	file string
	rows *csv.Reader
}

// NewTable finds the first row of decoded text, which errors call file. That is the first
// line that scores above 1, or else the first that scores 1, since such a one may be a title.
func NewTable(text io.Reader, file string, score func(cells []string) int) (*Table, error) {
	buffered := bufio.NewReaderSize(text, headBytes)
	peeked, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	t, head := &Table{file: file}, string(peeked)
	best, offset := 0, 0
	for line := range strings.Lines(head) {
		for _, candidate := range ",;\t|" {
			cells, _ := newCSV(strings.NewReader(line), candidate).Read()
			if points := score(cells); points > best {
				best, t.Above, t.Delimiter = points, head[:offset], candidate
			}
		}
		offset += len(line)
		if best > 1 {
			break
		}
	}
	if best == 0 {
		return nil, ErrNoTable
	}
	_, _ = buffered.Discard(len(t.Above)) // they are in the buffer
	t.rows = newCSV(buffered, t.Delimiter)
	return t, nil
}

func newCSV(text io.Reader, delimiter rune) *csv.Reader {
	rows := csv.NewReader(text)
	rows.Comma, rows.FieldsPerRecord, rows.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return rows
}

// Row returns the next row and the line that it starts on, or io.EOF.
func (t *Table) Row() (cells []string, line int, err error) {
	cells, err = t.rows.Read()
	skipped := strings.Count(t.Above, "\n")
	if fault, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, 0, &Error{t.file, skipped + fault.StartLine, fmt.Sprintf("%v: put the whole cell in quotes, and double each quote inside it", fault.Err)}
	} else if err != nil {
		return nil, 0, err
	}
	line, _ = t.rows.FieldPos(0)
	return cells, skipped + line, nil
}

// Trim takes spaces off a cell, those of no width included.
func Trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}
