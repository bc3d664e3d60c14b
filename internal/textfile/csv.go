package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// The bounds of a row. No entry is larger, and no spreadsheet wider.
const (
	MaxRowBytes = 16 << 20
	MaxColumns  = 16384
)

// csvReader splits rows. encoding/csv cannot bound one, and takes a quote
// inside a cell only if it also lets an unclosed one swallow the rows below.
type csvReader struct {
	text      *bufio.Reader
	delimiter byte
	lines     int // ended so far

	cell   []byte
	size   int  // of the row so far
	broken bool // the rest of the line belongs to a row that was refused
}

var (
	errQuote = errors.New(`extraneous or missing " in a quoted cell: put the whole cell in quotes, and double each quote inside it`)
	errLong  = fmt.Errorf("the row is %w: more than %d MiB or %d cells", ErrTooLarge, MaxRowBytes>>20, MaxColumns)
)

// next returns a line end for the end of the text too.
func (c *csvReader) next() (b byte, atEnd bool, err error) {
	b, err = c.text.ReadByte()
	c.size++
	switch {
	case errors.Is(err, io.EOF):
		return '\n', true, nil
	case err == nil && b == '\n':
		c.lines++
	case err == nil && c.size > MaxRowBytes:
		c.broken = true
		return 0, false, errLong
	}
	return b, false, err
}

// row returns the next row that is not an empty line.
func (c *csvReader) row() (Row, error) {
	for {
		b, err := c.text.ReadByte()
		if err != nil {
			return Row{}, err
		}
		if b == '\n' {
			c.lines, c.broken = c.lines+1, false
		} else if !c.broken {
			_ = c.text.UnreadByte() // it has just been read
			break
		}
	}
	row := Row{Line: c.lines + 1}
	c.size = 0
	for {
		end, err := c.readCell()
		if err == nil && len(row.Cells) == MaxColumns {
			c.broken, err = end != '\n', errLong
		}
		if errors.Is(err, errQuote) || errors.Is(err, errLong) {
			return Row{Line: row.Line, Fault: err}, nil
		} else if err != nil {
			return Row{}, err
		}
		row.Cells = append(row.Cells, string(c.cell))
		if end == '\n' {
			return row, nil
		}
	}
}

// readCell fills c.cell, and returns the delimiter or line end after it.
func (c *csvReader) readCell() (byte, error) {
	c.cell = c.cell[:0]
	b, _, err := c.next()
	for err == nil && (b == ' ' || b == '\t' && c.delimiter != '\t') {
		b, _, err = c.next()
	}
	if err == nil && b == '"' {
		b, err = c.readQuoted()
	}
	for err == nil && b != c.delimiter && b != '\n' {
		c.cell = append(c.cell, b)
		b, _, err = c.next()
	}
	return b, err
}

// readQuoted reads up to the closing quote, and returns the byte after it.
func (c *csvReader) readQuoted() (byte, error) {
	plain := true // nothing in it needed the quotes
	for {
		b, atEnd, err := c.next()
		if err != nil {
			return 0, err
		} else if atEnd {
			return 0, errQuote
		}
		if b == '"' {
			b, _, err = c.next()
			if err != nil {
				return 0, err
			} else if b != '"' {
				return c.afterQuote(b, plain)
			}
		}
		plain = plain && b != c.delimiter && b != '\n' && b != '"'
		c.cell = append(c.cell, b)
	}
}

// afterQuote takes a cell such as `"Bob" Ray` as it was typed.
func (c *csvReader) afterQuote(b byte, plain bool) (_ byte, err error) {
	var spaces []byte
	for err == nil && b == ' ' {
		spaces = append(spaces, b)
		b, _, err = c.next()
	}
	switch {
	case err != nil || b == c.delimiter || b == '\n':
		return b, err
	case !plain:
		c.broken = true
		return 0, errQuote
	}
	c.cell = fmt.Appendf(nil, `"%s"%s`, c.cell, spaces)
	return b, nil
}
