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

	"example.com/ambit/directory/otp"
	"example.com/ambit/internal/textfile"
)

const rowShape = "a row is serial,key,type,digits and then the counter or step, with hotp or totp as its type"

func isRemark(line string) bool {
	line = textfile.Trim(strings.Trim(line, ",;|\t\n\" "))
	return line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "sep=")
}

func (f File) readCSV(text []byte, d *Delivery) error {
	table, err := textfile.NewTable(bytes.NewReader(text), startsTable)
	if errors.Is(err, textfile.ErrNoTable) {
		return fmt.Errorf("%s:1: this is neither PSKC nor a list of tokens: %s", f.Name, rowShape)
	} else if err != nil {
		return err
	}
	if f.hasSecret() {
		return fmt.Errorf("%s: %w", f.Name, errNotEncrypted)
	}
	var named []column
	for first := true; ; first = false {
		row, err := table.Row()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		t := Token{Source: fmt.Sprintf("%s:%d", f.Name, row.Line)}
		switch columns := header(row.Cells); {
		case row.Fault != nil:
			d.fail(t.Source, row.Fault)
		case columns != nil:
			named = columns
			d.noteLeftOut(columns, row.Cells)
		case !isBlankOrComment(row.Cells):
			// With no header, what looks like a title may be a token with a mistake in it.
			if at := slices.IndexFunc(strings.Split(table.Above, "\n"), func(s string) bool { return !isRemark(s) }); first && at >= 0 {
				d.fail(fmt.Sprintf("%s:%d", f.Name, at+1), errors.New(rowShape))
			}
			err := t.readRow(named, row.Cells, f)
			if errors.Is(err, ErrNoType) && len(d.Tokens) > 0 {
				err = errors.New(rowShape) // since the others have one, the row is cut short
			}
			d.add(t, t.Source, err)
		}
	}
}

// isBlankOrComment is false for a token whose serial starts with #.
func isBlankOrComment(cells []string) bool {
	return isRemark(strings.Join(cells, ",")) && startsTable(cells) == 0
}

// roundedNumber is what a spreadsheet leaves of a long number.
var roundedNumber = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d+$`)

// readRow takes the columns of the header, if there is one.
func (t *Token) readRow(columns []column, cells []string, f File) (err error) {
	row, implied := map[column]string{}, ""
	if columns == nil {
		columns, implied = unnamed(cells)
	}
	for i, cell := range cells {
		cell = textfile.Trim(cell)
		switch {
		case cell == "", i < len(columns) && columns[i] == leftOut:
		case i >= len(columns) || columns[i] == unnamedColumn || row[columns[i]] != "":
			return fmt.Errorf("column %d is unknown or repeated: %s", i+1, rowShape)
		case columns[i] != model && roundedNumber.MatchString(cell):
			return fmt.Errorf("a spreadsheet has rounded column %d: take the file as it was delivered", i+1)
		default:
			row[columns[i]] = cell
		}
	}
	t.Serial, t.Algorithm = row[serial], hashName(row[algorithm])
	t.Description = cmp.Or(row[description], strings.TrimSpace(row[manufacturer]+" "+row[model]))
	t.Type = typeNamed(cmp.Or(row[kind], implied, typeShown(columns, row), f.Type))
	switch {
	case t.Type == "" && row[kind] != "", row[key]+row[base32Key] == "":
		return errors.New(rowShape)
	case t.Type == "":
		return ErrNoType
	case f.Type != "" && t.Type != f.Type && row[kind] == "":
		return fmt.Errorf("the file's layout is that of %s tokens, not %s", t.Type, f.Type)
	}
	if t.Key, err = decodeKey(row[key]+row[base32Key], row[base32Key] != ""); err != nil {
		return err
	}
	length, err := wholeNumber("number of digits", row[digits], 16)
	t.Digits = cmp.Or(int(length), f.Digits)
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
func decodeKey(text string, isBase32 bool) ([]byte, error) {
	text = strings.ToUpper(strings.Join(strings.Fields(text), ""))
	if key, err := hex.DecodeString(strings.TrimPrefix(text, "0X")); err == nil && !isBase32 {
		return key, nil
	}
	beyondHex := 0
	for _, r := range text {
		if r > 'F' && r <= 'Z' {
			beyondHex++
		}
	}
	key, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(strings.TrimRight(text, "="))
	if err != nil || beyondHex < 3 && !isBase32 {
		return nil, errors.New("the key is neither an even number of hex digits nor clearly base32")
	}
	return key, nil
}
