package tokenfile

import (
	"bytes"
	"cmp"
	"encoding/base32"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/ambit/directory/otp"
	"example.com/ambit/internal/textfile"
)

// column is what a cell means. The zero one is unknown.
type column int

const (
	serial column = iota + 1
	key
	kind
	digits
	counterOrStep
	counter
	step
	algorithm
	description
)

var columnsByName = map[string]column{
	"serial": serial, "serialno": serial, "serialnumber": serial,
	"key": key, "secret": key, "secretkey": key, "seed": key,
	"type": kind, "digits": digits,
	"counterorstep": counterOrStep, "counterstep": counterOrStep, "counter": counter,
	"step": step, "timestep": step, "timeinterval": step, "interval": step, "period": step,
	"algorithm": algorithm, "description": description,
}

const rowShape = "a row is serial,key,type,digits and then the counter or step, with hotp or totp as its type"

// header returns the columns that a row names, or nil if it is no header.
func header(cells []string) []column {
	columns := make([]column, len(cells))
	for i, cell := range cells {
		words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) })
		columns[i] = columnsByName[strings.Join(words, "")]
	}
	if !slices.Contains(columns, serial) || !slices.Contains(columns, key) {
		return nil
	}
	// A lone column of either name, as in "serial,key,type,digits,counter", serves tokens of both types.
	if c, s := slices.Index(columns, counter), slices.Index(columns, step); (c < 0) != (s < 0) {
		columns[max(c, s)] = counterOrStep
	}
	return columns
}

func startsTable(cells []string) int {
	if header(cells) != nil || len(cells) > 2 && slices.Contains([]string{otp.HOTP, otp.TOTP}, strings.ToLower(textfile.Trim(cells[2]))) {
		return len(cells)
	}
	return 0
}

func isRemark(line string) bool {
	line = textfile.Trim(strings.Trim(line, ",;|\t\n\" "))
	return line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "sep=")
}

func (f File) readCSV(text []byte) (tokens []Token, err error) {
	table, err := textfile.NewTable(bytes.NewReader(text), f.Name, startsTable)
	if errors.Is(err, textfile.ErrNoTable) {
		return nil, fmt.Errorf("%s:1: this is neither PSKC nor a list of tokens: %s", f.Name, rowShape)
	} else if err != nil {
		return nil, err
	}
	if f.hasSecret() {
		return nil, fmt.Errorf("%s: %w", f.Name, errNotEncrypted)
	}
	columns, hasHeader := []column{serial, key, kind, digits, counterOrStep}, false
	for {
		cells, line, err := table.Row()
		if errors.Is(err, io.EOF) {
			return tokens, nil
		} else if err != nil {
			return nil, err
		}
		if named := header(cells); named != nil {
			columns, hasHeader = named, hasHeader || len(tokens) == 0
		} else if !isBlankOrComment(cells) {
			t := Token{Source: fmt.Sprintf("%s:%d", f.Name, line)}
			if err := t.readRow(columns, cells); err != nil {
				return nil, fmt.Errorf("%s: %w", t.Source, err)
			}
			// With no header, what looks like a title may be a token with a mistake in it.
			if len(tokens) == 0 && !hasHeader {
				if at := slices.IndexFunc(strings.Split(table.Above, "\n"), func(s string) bool { return !isRemark(s) }); at >= 0 {
					return nil, fmt.Errorf("%s:%d: %s", f.Name, at+1, rowShape)
				}
			}
			tokens = append(tokens, t)
		}
	}
}

// isBlankOrComment is false for a token whose serial starts with #.
func isBlankOrComment(cells []string) bool {
	return isRemark(strings.Join(cells, ",")) && startsTable(cells) == 0
}

// roundedNumber is what a spreadsheet leaves of a long number.
var roundedNumber = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d+$`)

func (t *Token) readRow(columns []column, cells []string) (err error) {
	row := map[column]string{}
	for i, cell := range cells {
		cell = textfile.Trim(cell)
		switch {
		case cell == "":
		case i >= len(columns) || columns[i] == 0 || row[columns[i]] != "":
			return fmt.Errorf("column %d is unknown or repeated: %s", i+1, rowShape)
		case roundedNumber.MatchString(cell):
			return fmt.Errorf("a spreadsheet has rounded column %d: take the file as it was delivered", i+1)
		default:
			row[columns[i]] = cell
		}
	}
	t.Serial, t.Description = row[serial], row[description]
	t.Type, t.Algorithm = strings.ToLower(row[kind]), hashName(row[algorithm])
	if t.Type != otp.HOTP && t.Type != otp.TOTP {
		return errors.New(rowShape)
	}
	if t.Key, err = decodeKey(row[key]); err != nil {
		return err
	}
	length, err := wholeNumber("number of digits", row[digits], 16)
	t.Digits = int(length)
	if err != nil {
		return err
	}
	var seconds int64
	if t.Type == otp.HOTP {
		t.Counter, err = wholeNumber("counter", cmp.Or(row[counter], row[counterOrStep]), 61)
	} else {
		seconds, err = wholeNumber("step", cmp.Or(row[step], row[counterOrStep]), 16)
	}
	t.Step = int(seconds)
	return cmp.Or(err, t.complete())
}

// decodeKey takes hex, and base32 where the text is too far from hex to be a slip in that.
func decodeKey(text string) ([]byte, error) {
	text = strings.ToUpper(strings.Join(strings.Fields(text), ""))
	if key, err := hex.DecodeString(strings.TrimPrefix(text, "0X")); err == nil {
		return key, nil
	}
	beyondHex := 0
	for _, r := range text {
		if r > 'F' && r <= 'Z' {
			beyondHex++
		}
	}
	key, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(strings.TrimRight(text, "="))
	if err != nil || beyondHex < 3 {
		return nil, errors.New("the key is neither an even number of hex digits nor clearly base32")
	}
	return key, nil
}
