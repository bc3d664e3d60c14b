package ldif

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"strconv"
)

const lineWidth = 76

// Writer writes records. Call Flush after the last.
type Writer struct {
	out  *bufio.Writer
	line []byte
}

// NewWriter starts a file with its version line.
func NewWriter(w io.Writer) *Writer {
	writer := &Writer{out: bufio.NewWriterSize(w, 64<<10)}
	writer.put("version", "1")
	return writer
}

// Write adds a record.
func (w *Writer) Write(rec *Record) error {
	_ = w.out.WriteByte('\n') // a failure stays with out, and is returned below
	w.put("dn", rec.DN)
	if rec.Kind != Content {
		for _, c := range rec.Controls {
			head := "control: " + c.OID + " " + strconv.FormatBool(c.Critical)
			if c.Value == "" {
				w.fold([]byte(head))
			} else {
				w.put(head, c.Value)
			}
		}
		w.put("changetype", changeTypes[rec.Kind])
	}
	for _, a := range rec.Attributes {
		if err := w.attribute(a); err != nil {
			return err
		}
	}
	for _, c := range rec.Changes {
		w.put(opNames[c.Op], c.Name)
		if err := w.attribute(c.Attribute); err != nil {
			return err
		}
		w.fold([]byte("-"))
	}
	if rec.Kind == Rename {
		w.rename(rec)
	}
	_, err := w.out.Write(nil)
	return err
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

func (w *Writer) rename(rec *Record) {
	flag := "0"
	if rec.DeleteOldRDN {
		flag = "1"
	}
	w.put("newrdn", rec.NewRDN)
	w.put("deleteoldrdn", flag)
	if rec.NewParent != "" {
		w.put("newsuperior", rec.NewParent)
	}
}

func (w *Writer) attribute(a Attribute) error {
	if !validDescription(a.Name) {
		return fmt.Errorf("%.128q is not an attribute description", a.Name)
	}
	for _, value := range a.Values {
		w.put(a.Name, value)
	}
	return nil
}

func (w *Writer) put(name, value string) {
	w.line = append(append(w.line[:0], name...), ':')
	if !isSafe(value) {
		w.line = base64.StdEncoding.AppendEncode(append(w.line, ':', ' '), []byte(value))
	} else if value != "" {
		w.line = append(append(w.line, ' '), value...)
	}
	w.fold(w.line)
}

func (w *Writer) fold(line []byte) {
	for width := lineWidth; len(line) > width; width = lineWidth - 1 {
		_, _ = w.out.Write(line[:width])
		_, _ = w.out.WriteString("\n ")
		line = line[width:]
	}
	_, _ = w.out.Write(line)
	_ = w.out.WriteByte('\n')
}

// isSafe is stricter than the RFC about control characters, which a terminal would act on.
func isSafe(value string) bool {
	for i := range len(value) {
		if c := value[i]; c < ' ' || c > '~' || i == 0 && (c == ' ' || c == ':' || c == '<') {
			return false
		}
	}
	return value == "" || value[len(value)-1] != ' '
}
