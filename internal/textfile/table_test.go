package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

func rowsOf(text string) (rows []Row) {
	r := &csvReader{text: bufio.NewReader(strings.NewReader(text)), delimiter: ','}
	for row, err := r.row(); err == nil; row, err = r.row() {
		rows = append(rows, row)
	}
	return rows
}

func TestRowsBeyondTheLimitsArePassedOver(t *testing.T) {
	for _, large := range []string{strings.Repeat("x", MaxRowBytes+9), strings.Repeat(",", MaxColumns)} {
		rows := rowsOf("a\n" + large + "\nb")
		if len(rows) != 3 || !errors.Is(rows[1].Fault, ErrTooLarge) || rows[1].Line != 2 || rows[2].Line != 3 || rows[2].Cells[0] != "b" {
			t.Errorf("%.9s: got %.200s", large, fmt.Sprint(rows))
		}
	}
}

// FuzzRows holds that whatever encoding/csv takes is read the same.
func FuzzRows(f *testing.F) {
	f.Add("a, \"b,\"\"\nc\",\n\n\"\",d")
	f.Add("a\"b,\"c\" d\n\"e")
	f.Fuzz(func(t *testing.T, text string) {
		rows := rowsOf(text)
		reference := csv.NewReader(strings.NewReader(text))
		reference.FieldsPerRecord = -1
		want, err := reference.ReadAll()
		if err != nil || strings.Contains(text, "\r") {
			return
		}
		sameCell := func(a, b string) bool { return strings.TrimLeft(a, " \t") == strings.TrimLeft(b, " \t") }
		if !slices.EqualFunc(rows, want, func(row Row, cells []string) bool { return slices.EqualFunc(row.Cells, cells, sameCell) }) {
			t.Errorf("got %v, want %q", rows, want)
		}
	})
}

func TestUnpack(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, strings.Repeat("a", 2<<20)) // memory takes any write
	w.Close()
	stopped, stop := context.WithCancel(t.Context())
	stop()
	read := func(ctx context.Context, data string, limit int64) string {
		content, err := Unpack(ctx, strings.NewReader(data), "f", limit)
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(io.Copy(io.Discard, content))
	}
	for want, got := range map[string]string{
		"5 <nil>":                       read(t.Context(), "plain", 0),
		"2097152 <nil>":                 read(t.Context(), packed.String(), 0),
		"f: its content is larger than": read(t.Context(), packed.String(), 1<<20),
		"f: the gzip data is damaged":   read(t.Context(), packed.String()[:packed.Len()-4], 0),
		"f: the file is an .xls":        read(t.Context(), "\xd0\xcf\x11\xe0...", 0),
		"0 " + context.Canceled.Error(): read(stopped, packed.String(), 0),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
