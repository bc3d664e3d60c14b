package userlist

import (
	"errors"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestWorkbook(t *testing.T) {
	f, zip := excelize.NewFile(), "00000"
	_, errSheet := f.NewSheet("Staff")
	zeros, errZeros := f.NewStyle(&excelize.Style{CustomNumFmt: &zip})
	rounded, errRounded := f.NewStyle(&excelize.Style{NumFmt: 11})
	american, errAmerican := f.NewStyle(&excelize.Style{NumFmt: 14})
	err := errors.Join(errSheet, errZeros, errRounded, errAmerican,
		f.SetCellValue("Sheet1", "A1", "Fill in the next sheet"),
		f.SetCellValue("Staff", "A1", "Our staff"),
		f.SetSheetRow("Staff", "A3", &[]any{"Username", "Zip", "Phone", "Expires", "Enabled"}),
		f.SetSheetRow("Staff", "A4", &[]any{"ann", 1067, 493055501012, time.Date(2027, 2, 1, 0, 0, 0, 0, time.UTC), false}),
		f.SetSheetRow("Staff", "A5", &[]any{"bo"}),
		f.SetSheetRow("Staff", "A7", &[]any{"cy", nil, nil, nil, "perhaps"}),
		f.SetCellStyle("Staff", "B4", "B4", zeros), f.SetCellStyle("Staff", "C4", "C4", rounded), f.SetCellStyle("Staff", "D4", "D4", american))
	data, errWrite := f.WriteToBuffer()
	if err := errors.Join(err, errWrite); err != nil {
		t.Fatal(err)
	}
	book, err := ReadWorkbook(t.Context(), data, "f")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "workbook", flatten(Options{}.NewWorkbookReader(book)), "postalCode=01067 | telephoneNumber=493055501012 | accountExpires=134459136000000000 | ambitDisabled=TRUE",
		"sheet left out", "Sheet1", "uid=bo |", "!fault 5", "fault 7 ambitDisabled")
}
