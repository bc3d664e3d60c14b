package ldif

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/ambit/internal/textfile"
)

// Reader reads records.
type Reader struct {
	// Folder is where relative file: URLs start. While it is empty, all URLs are refused.
	Folder string

	// SkipLarge makes a line or a record beyond the limits a fault like any other. Without it, reading ends there.
	SkipLarge bool

	file   string
	text   *bufio.Reader
	last   []byte // the last line read
	number int    // and its number
	again  bool   // that line belongs to the next record

	buffer   []byte
	gap      []byte // spaces on lines of their own, which count only if the value goes on
	spans    []span
	tooLarge bool // the record's later lines were passed over
	faults   []Remark
}

// NewReader reads text, which errors call file.
func NewReader(text io.Reader, file string) *Reader {
	return &Reader{file: file, text: bufio.NewReaderSize(text, 64<<10)}
}

func (r *Reader) errorf(line int, format string, args ...any) error {
	return &textfile.Error{File: r.file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// Next returns the next record, or its first fault, or io.EOF.
func (r *Reader) Next() (*Record, error) {
	p, err := r.Read()
	if err == nil && len(p.Faults) > 0 {
		return nil, r.errorf(p.Faults[0].Line, "%s", p.Faults[0].Text)
	}
	return p.Record, err
}

// Read returns the next record with its faults, or io.EOF. After any other error nothing more can be read.
func (r *Reader) Read() (Parsed, error) {
	for {
		lines, err := r.paragraph()
		if err != nil {
			return Parsed{}, err
		}
		rec := &Record{Line: lines[0].number}
		r.faults = nil
		lines, err = r.skipFraming(lines)
		if err == nil && len(lines) == 0 {
			continue
		}
		if err == nil {
			err = r.record(rec, lines)
		}
		r.keep("", err)
		return Parsed{Record: rec, Faults: r.faults, lines: lines}, nil
	}
}

// keep notes the fault of a value of that attribute, or with "" of the record.
func (r *Reader) keep(attribute string, err error) {
	if fault, ok := errors.AsType[*textfile.Error](err); ok {
		r.faults = append(r.faults, Remark{Line: fault.Line, Attribute: attribute, Text: fault.Cause})
	}
}

// skipFraming drops the version line, and what ldapsearch prints beside entries.
func (r *Reader) skipFraming(lines []line) ([]line, error) {
	switch first := lines[0]; {
	case first.is("version"):
		if r.word(first) != "1" {
			return nil, r.errorf(first.number, "only LDIF version 1 exists")
		}
		return lines[1:], nil
	case first.is("ref"):
		return nil, nil
	case first.is("search") && len(lines) > 1 && lines[1].is("result"):
		if code, _, _ := strings.Cut(r.word(lines[1]), " "); code != "0" {
			return nil, r.errorf(lines[1].number, "the search that wrote this file failed with result %.8s, so entries are missing", code)
		}
		return nil, nil
	}
	return lines, nil
}

// word returns a keyword's value in lower case, or "" if it cannot be decoded.
func (r *Reader) word(l line) string {
	_, value, _ := r.split(l)
	return strings.ToLower(strings.TrimSpace(value))
}

func (r *Reader) record(rec *Record, lines []line) error {
	rec.Line = lines[0].number
	name, value, err := r.split(lines[0])
	switch {
	case lines[0].text[0] == ' ':
		return r.errorf(rec.Line, "the line starts with a space, and there is no line before it to continue")
	case !strings.EqualFold(name, "dn"):
		return r.errorf(rec.Line, `a record starts with "dn:", and has no blank line inside it`)
	case err != nil:
		return err
	}
	rec.DN = value
	if r.tooLarge {
		return r.errorf(rec.Line, recordTooLarge)
	}
	if lines, err = r.header(rec, lines[1:]); err != nil {
		return err
	}
	switch rec.Kind {
	case Content, Add:
		err = r.attributes(rec, lines)
	case Modify:
		err = r.changes(rec, lines)
	case Rename:
		err = r.rename(rec, lines)
	case Delete:
		if len(lines) > 0 {
			err = r.errorf(lines[0].number, "nothing follows changetype: delete; is a blank line missing?")
		}
	}
	return err
}

// header reads the controls and the changetype, if there is one, and returns the lines after it.
func (r *Reader) header(rec *Record, lines []line) ([]line, error) {
	n := slices.IndexFunc(lines, func(l line) bool { return !l.is("control") })
	if n < 0 || !lines[n].is("changetype") {
		return lines, nil
	}
	for _, l := range lines[:n] {
		control, err := r.control(l)
		if err != nil {
			return nil, err
		}
		rec.Controls = append(rec.Controls, control)
	}
	kind := slices.Index(changeTypes, strings.Replace(r.word(lines[n]), "moddn", "modrdn", 1))
	if kind < int(Add) {
		return nil, r.errorf(lines[n].number, "the changetype is not add, modify, delete, modrdn or moddn")
	}
	rec.Kind = Kind(kind)
	return lines[n+1:], nil
}

func (r *Reader) control(l line) (c Control, err error) {
	head, spec, _ := strings.Cut(l.text[len("control:"):], ":")
	words := append(strings.Fields(strings.ToLower(head)), "false")
	if len(words) < 2 || len(words) > 3 || strings.Trim(words[0], "0123456789.") != "" || words[1] != "true" && words[1] != "false" {
		return c, r.errorf(l.number, "a control is an OID, then perhaps true or false, then perhaps a value")
	}
	c.OID, c.Critical = words[0], words[1] == "true"
	if c.Value, err = r.decode(spec); err != nil {
		return c, r.errorf(l.number, "control: %v", err)
	}
	return c, nil
}

func (r *Reader) attributes(rec *Record, lines []line) error {
	const maxAttributes = 4096 // keeps the search for a repeated name short
	if len(lines) == 0 {
		return r.errorf(rec.Line, "the entry has no attributes; is there a blank line after its dn?")
	}
	values := make([]string, len(lines)) // most attributes have one, and share this array
	rec.Attributes = make([]Attribute, 0, min(len(lines), 32))
	for i, l := range lines {
		name, value, err := r.split(l)
		if err != nil && len(r.faults) == maxAttributes {
			return err
		} else if err != nil {
			r.keep(name, err)
			lines[i].faulty = true
			continue
		}
		at := slices.IndexFunc(rec.Attributes, func(a Attribute) bool { return sameName(a.Name, name) })
		switch {
		case sameName(name, "dn"):
			return r.errorf(l.number, "a second dn in one record: a blank line is missing before it")
		case sameName(name, "changetype"):
			return r.errorf(l.number, "changetype must come straight after dn")
		case at >= 0:
			rec.Attributes[at].Values = append(rec.Attributes[at].Values, value)
		case len(rec.Attributes) == maxAttributes:
			return r.errorf(l.number, "the entry has more than %d attributes", maxAttributes)
		default:
			values[i] = value
			rec.Attributes = append(rec.Attributes, Attribute{name, values[i : i+1 : i+1]})
		}
	}
	return nil
}

func sameName(a, b string) bool { return len(a) == len(b) && strings.EqualFold(a, b) }

func (r *Reader) changes(rec *Record, lines []line) error {
	var open *Change
	for _, l := range lines {
		if strings.TrimSpace(l.text) == "-" {
			open = nil
			continue
		}
		name, value, err := r.split(l)
		switch {
		case err != nil:
			return err
		case open != nil && sameName(name, open.Name):
			open.Values = append(open.Values, value)
			continue
		case open != nil:
			return r.errorf(l.number, `expected a value of %.128s, or "-" to end the change`, open.Name)
		}
		op := slices.Index(opNames, strings.ToLower(name))
		value = strings.TrimSpace(value)
		if op < 0 || !validDescription(value) {
			return r.errorf(l.number, `a change starts with "add:", "delete:", "replace:" or "increment:" and an attribute's name`)
		}
		rec.Changes = append(rec.Changes, Change{Op(op), Attribute{Name: value}})
		open = &rec.Changes[len(rec.Changes)-1]
	}
	return nil
}

func (r *Reader) rename(rec *Record, lines []line) (err error) {
	if len(lines) < 2 || len(lines) > 3 || !lines[0].is("newrdn") || !lines[1].is("deleteoldrdn") || len(lines) == 3 && !lines[2].is("newsuperior") {
		return r.errorf(rec.Line, "a rename has newrdn, deleteoldrdn and perhaps newsuperior, in that order")
	}
	flag := r.word(lines[1])
	rec.DeleteOldRDN = flag == "1"
	if flag != "0" && flag != "1" {
		return r.errorf(lines[1].number, "deleteoldrdn is 0 or 1")
	}
	if _, rec.NewRDN, err = r.split(lines[0]); err == nil && len(lines) == 3 {
		_, rec.NewParent, err = r.split(lines[2])
	}
	return err
}
