package textfile

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"unicode"
)

// headBytes is how far the first row of a table is looked for.
const headBytes = 64 << 10

// ErrNoTable says that no line is the first row of a table.
var ErrNoTable = errors.New("found no table")

// Row is a row of a table.
type Row struct {
	Cells []string
	Line  int   // where it starts
	Fault error // why it has no cells; the rows below it can still be read
}

// Table reads CSV as spreadsheets save it: below any title, and with any usual delimiter.
type Table struct {
	Above     string // the lines before the first row
	Delimiter rune

	rows *csvReader
}

// NewTable finds the first row of decoded text. That is the first line that scores
// above 1, or else the first that scores 1, since such a one may be a title.
func NewTable(text io.Reader, score func(cells []string) int) (*Table, error) {
	buffered := bufio.NewReaderSize(text, headBytes)
	peeked, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	t, head := &Table{}, string(peeked)
	best, offset := 0, 0
	probe := bufio.NewReader(nil)
	for line := range strings.Lines(head) {
		for _, candidate := range ",;\t|" {
			probe.Reset(strings.NewReader(line))
			row, _ := (&csvReader{text: probe, delimiter: byte(candidate)}).row()
			if points := score(row.Cells); points > best {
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
	t.rows = &csvReader{text: buffered, delimiter: byte(t.Delimiter), lines: strings.Count(t.Above, "\n")}
	return t, nil
}

// Row returns the next row, or io.EOF.
func (t *Table) Row() (Row, error) { return t.rows.row() }

// Trim takes spaces off a cell, and the invisible marks that come with pasted text.
func Trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) })
}
