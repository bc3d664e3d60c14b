// Package workbook reads the sheets of an .xlsx file as rows of text.
//
// A cell gives what it holds, not how it is shown: a long number has all its
// digits, and a date is in the form of ISO 8601. Only zeros that a format puts
// before a number, as in a postal code, are kept.
package workbook

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"example.com/ambit/internal/textfile"
)

// Signature is how a workbook starts, as any zip archive does.
const Signature = "PK\x03\x04"

// The bounds of a workbook, which is held in memory.
const (
	maxBytes = 128 << 20 // unpacked
	maxCells = 8_000_000 // with the empty ones before a row's last
)

// Sheet is a visible sheet, without its empty rows. A row's Line is its number.
type Sheet struct {
	Name string
	Rows []textfile.Row
}

// Read returns the sheets of the workbook in r, which errors call file.
func Read(ctx context.Context, r io.Reader, file string) ([]Sheet, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, err
	}
	sheets, err := read(ctx, data)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, &textfile.Error{File: file, Cause: err.Error()}
	}
	return sheets, nil
}

// errDamaged stands for the library's errors, which may quote a cell.
var errDamaged = errors.New("the workbook is damaged or cut short: open it, and save it again")

func read(ctx context.Context, data []byte) (sheets []Sheet, err error) {
	if err := checkArchive(ctx, data); err != nil {
		return nil, err
	}
	defer func() {
		if recover() != nil { // the library trusts the numbers in a file
			sheets, err = nil, errDamaged
		}
	}()
	// Equal limits keep it from unpacking a sheet, with its passwords, into a temporary file.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return nil, errDamaged
	}
	defer book.Close()
	simplifyFormats(book)
	r := &reader{book: book}
	for _, sheet := range book.WorkBook.Sheets.Sheet {
		if sheet.State != "" && sheet.State != "visible" {
			continue
		}
		rows, err := r.rows(ctx, sheet.Name)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, Sheet{sheet.Name, rows})
	}
	return sheets, nil
}

type reader struct {
	book        *excelize.File
	cells, size int
}

func (r *reader) rows(ctx context.Context, sheet string) (all []textfile.Row, err error) {
	rows, err := r.book.Rows(sheet)
	if err != nil {
		return nil, errDamaged
	}
	for line := 1; rows.Next() && ctx.Err() == nil; line++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, errDamaged
		}
		r.cells += max(len(cells), 1)
		for _, cell := range cells {
			r.size += len(cell) // one shared string may stand in every cell
		}
		if r.cells > maxCells || r.size > maxBytes {
			return nil, errTooLarge
		}
		if len(cells) > 0 {
			all = append(all, textfile.Row{Cells: cells, Line: line})
		}
	}
	if rows.Close() != nil {
		return nil, errDamaged
	}
	return all, nil
}

var errTooLarge = fmt.Errorf("the workbook is larger than %d MiB unpacked, or %d million cells: save it as CSV", maxBytes>>20, maxCells/1_000_000)

var (
	literal   = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)
	zeroFills = regexp.MustCompile(`^(\\?\+)?0[0\\ -]*0$`)
)

// simplifyFormats leaves each style one of three formats: none, a date, or leading zeros.
func simplifyFormats(book *excelize.File) {
	styles := book.Styles
	if styles == nil || styles.CellXfs == nil {
		return
	}
	codes := map[int]string{}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	// The library's own types are private, so it has to make the format.
	iso := "yyyy-mm-dd hh:mm:ss"
	style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &iso})
	none := -1 // since even the format "General" rounds a long number
	dateID := styles.CellXfs.Xf[style].NumFmtID
	for i, xf := range styles.CellXfs.Xf {
		id := *cmp.Or(xf.NumFmtID, &none)
		switch code, custom := codes[id]; {
		case id == *dateID, custom && zeroFills.MatchString(code):
		case custom && strings.ContainsAny(literal.ReplaceAllString(code, ""), "dyDY"), !custom && isBuiltInDate(id):
			styles.CellXfs.Xf[i].NumFmtID = dateID
		default:
			styles.CellXfs.Xf[i].NumFmtID = &none
		}
	}
}

// isBuiltInDate goes by section 18.8.30 of ECMA-376.
func isBuiltInDate(id int) bool {
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
}
