package workbook

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

// build returns a workbook of one sheet with those rows, and those shared strings and styles.
func build(rows, shared, styles string) []byte {
	const (
		main      = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relations = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
		kinds     = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	)
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, text := range map[string]string{
		"_rels/.rels":                relations + `<Relationship Id="a" Type="` + kinds + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/_rels/workbook.xml.rels": relations + `<Relationship Id="b" Type="` + kinds + `/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/workbook.xml":            `<workbook` + main + ` xmlns:r="` + kinds + `"><sheets><sheet name="S" sheetId="1" r:id="b"/></sheets></workbook>`,
		"xl/worksheets/sheet1.xml":   `<worksheet` + main + `><sheetData>` + rows + `</sheetData></worksheet>`,
		"xl/sharedStrings.xml":       `<sst` + main + `>` + shared + `</sst>`,
		"xl/styles.xml":              `<styleSheet` + main + `>` + styles + `</styleSheet>`,
	} {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: name}) // memory takes any write
		_, _ = io.WriteString(part, text)
	}
	archive.Close()
	return data.Bytes()
}

const (
	someRows   = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" s="1"><v>46418</v></c></row>`
	someShared = `<si><t>ann</t></si>`
	someStyles = `<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>`
)

func TestRead(t *testing.T) {
	var claims bytes.Buffer
	archive := zip.NewWriter(&claims)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 1 << 40}); err != nil {
		t.Fatal(err)
	}
	archive.Close()
	whole := build(someRows, someShared, someStyles)
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"whole":           {whole, "[{S [{[ ann 2027-01-31 00:00:00] 2 <nil>}]}]"},
		"no styles":       {build(someRows, someShared, ""), "[ ann 46418]"},
		"cut short":       {whole[:len(whole)/2], "f: the workbook is damaged"},
		"broken sheet":    {build(someRows+"<row><c></row>"+someRows, someShared, ""), "f: the workbook is damaged"},
		"crossed tags":    {build(someRows+"<row><c></row></c>"+someRows, someShared, ""), "f: the workbook is damaged"},
		"large unpacked":  {claims.Bytes(), "f: the workbook is larger than"},
		"long cell":       {build("", "<si><t>"+strings.Repeat("x", 2<<20)+"</t></si>", ""), "larger than a spreadsheet allows"},
		"wide row":        {build("<row>"+strings.Repeat("<c/>", 20_000)+"</row>", "", ""), "larger than a spreadsheet allows"},
		"repeated string": {build("<row>"+strings.Repeat(`<c t="s"><v>0</v></c>`, 5000)+"</row>", "<si><t>"+strings.Repeat("x", 30_000)+"</t></si>", ""), "f: the workbook is larger than"},
	} {
		if got := fmt.Sprint(Read(t.Context(), bytes.NewReader(c.data), "f")); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %.200s, want %s", name, got, c.want)
		}
	}
}

// FuzzRead changes the parts, since nearly any change to the archive only breaks its checksums.
func FuzzRead(f *testing.F) {
	f.Add(someRows, someShared, someStyles)
	f.Add(`<row><c t="inlineStr" s="1"><is><t>a</t></is></c><c t="b"><v>1</v></c><c s="1"><v>7</v></c></row>`, "",
		`<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs>`)
	f.Fuzz(func(t *testing.T, rows, shared, styles string) {
		if _, err := Read(t.Context(), bytes.NewReader(build(rows, shared, styles)), "the-file"); err != nil && !strings.HasPrefix(err.Error(), "the-file: ") {
			t.Errorf("the error has no place: %v", err)
		}
	})
}
