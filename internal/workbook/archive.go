package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"example.com/ambit/internal/textfile"
)

// The library makes a structure of each element of a part that is not a sheet, however small the element.
const (
	maxElements   = 2_000_000
	maxDepth      = 64
	maxTokenBytes = 1 << 20
)

// checkArchive bounds what the library will hold, and finds XML that it would take for a shorter sheet.
func checkArchive(ctx context.Context, data []byte) error {
	if len(data) > maxBytes {
		return errTooLarge
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errDamaged
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, "xl/workbook.xml") }) {
		return errors.New("the file is a zip archive, and no .xlsx workbook: unpack it, or save it as .xlsx or CSV")
	}
	room := uint64(maxBytes)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room { // reading a part fails beyond the size that it gives
			return errTooLarge
		}
		room -= part.UncompressedSize64
	}
	held := 0
	for _, part := range archive.File {
		if ending := strings.ToLower(path.Ext(part.Name)); ending != ".xml" && ending != ".rels" {
			continue
		}
		elements, err := countHeld(ctx, part)
		held += elements
		if err != nil {
			return err
		} else if held > maxElements {
			return errTooLarge
		}
	}
	return nil
}

// countHeld counts the elements of a part, but for a sheet's rows and plain cells, which are read one at a time.
func countHeld(ctx context.Context, part *zip.File) (elements int, err error) {
	text, err := part.Open()
	if err != nil {
		return 0, errDamaged
	}
	defer text.Close()
	limited := &io.LimitedReader{R: text}
	decoder := xml.NewDecoder(limited)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	isSheet, cells := false, 0
	for depth := 0; elements <= maxElements && ctx.Err() == nil; {
		limited.N = maxTokenBytes
		token, err := decoder.Token()
		switch {
		case limited.N == 0 || cells > textfile.MaxColumns:
			return 0, errors.New("a cell or a row of the workbook is larger than a spreadsheet allows")
		case errors.Is(err, io.EOF) && depth == 0:
			return elements, nil
		case err != nil || depth > maxDepth:
			return 0, errDamaged
		}
		switch token := token.(type) {
		case xml.StartElement:
			depth++
			isSheet = isSheet || depth == 1 && token.Name.Local == "worksheet"
			switch name := token.Name.Local; {
			case isSheet && name == "row":
				cells = 0
			case isSheet && name == "c":
				cells++
			case name != "t" && (!isSheet || name == "r"):
				elements++
			}
		case xml.EndElement:
			depth--
		}
	}
	return elements, ctx.Err()
}
