package userlist

import (
	"cmp"
	"context"
	"io"

	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/textfile"
	"example.com/ambit/internal/workbook"
)

// Workbook is an .xlsx file, held in memory.
type Workbook struct {
	file   string
	sheets []workbook.Sheet
}

// ReadWorkbook reads all of r, which errors call file.
func ReadWorkbook(ctx context.Context, r io.Reader, file string) (*Workbook, error) {
	sheets, err := workbook.Read(ctx, r, file)
	return &Workbook{file, sheets}, err
}

// NewWorkbookReader reads the first sheet that has a header, and notes the others. A row's number counts as its line.
func (o Options) NewWorkbookReader(book *Workbook) (*Reader, error) {
	o.Schema = cmp.Or(o.Schema, schema.Builtin())
	var rows []textfile.Row
	var notes []ldif.Remark
	for _, sheet := range book.sheets {
		if at := o.headerRow(sheet.Rows); at >= 0 && rows == nil {
			rows = sheet.Rows[at:]
		} else if len(sheet.Rows) > 0 {
			notes = append(notes, ldif.Remark{Text: "sheet left out: only the first with a list of users is read", Detail: sheet.Name})
		}
	}
	if rows == nil {
		return nil, noHeader(book.file)
	}
	r, err := o.start(book.file, func() (row textfile.Row, err error) {
		if len(rows) == 0 {
			return row, io.EOF
		}
		row, rows = rows[0], rows[1:]
		// A sheet leaves out the empty cells at the end of a row.
		row.Cells = append(row.Cells[:len(row.Cells):len(row.Cells)], "")
		return row, nil
	})
	if err == nil {
		r.notes = notes
	}
	return r, err
}

// headerRow chooses as textfile.NewTable does, and returns -1 for none.
func (o Options) headerRow(rows []textfile.Row) int {
	const maxTitleRows = 100
	at, best := -1, 0
	for i := 0; i < min(len(rows), maxTitleRows) && best <= 1; i++ {
		if points := o.score(rows[i].Cells); points > best {
			at, best = i, points
		}
	}
	return at
}
