package ldif

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"strings"

	"example.com/ambit/directory/dn"
)

// maxRecordBytes leaves room for a group of two million members.
const maxRecordBytes = 256 << 20

// line is an unfolded line.
type line struct {
	number int
	text   string
}

// span is where an unfolded line starts in the reader's buffer.
type span struct{ number, start int }

// paragraph returns the unfolded lines up to the next blank one, without
// comments. They share one string, and the slice holds until the next call.
func (r *Reader) paragraph() ([]line, error) {
	r.buffer, r.spans = r.buffer[:0], r.spans[:0]
	inComment, spaced := false, false
	for text, ok := r.physical(); ok; text, ok = r.physical() {
		blank := len(bytes.Trim(text, " \t")) == 0
		// A line of spaces is a continuation to the RFC, and a blank line to whoever typed it.
		if len(r.spans) > 0 && (len(text) == 0 || spaced && len(text) >= 3 && bytes.EqualFold(text[:3], []byte("dn:"))) {
			r.again = len(text) > 0
			break
		}
		spaced = blank || spaced && (text[0] == '#' || inComment && text[0] == ' ')
		switch {
		case blank:
			r.gap = append(r.gap, text[min(1, len(text)):]...)
			inComment = inComment && len(text) > 0
			continue
		case text[0] == '#':
			inComment = true
		case text[0] != ' ':
			inComment = false
			r.spans = append(r.spans, span{r.number, len(r.buffer)})
			r.buffer = append(r.buffer, text...)
		case inComment:
		case len(r.spans) == 0:
			return nil, r.errorf(r.number, "the line starts with a space, and there is no line before it to continue")
		default:
			r.buffer = append(append(r.buffer, r.gap...), text[1:]...)
		}
		r.gap = r.gap[:0]
		if len(r.buffer) > maxRecordBytes {
			return nil, r.errorf(r.spans[0].number, "the record is larger than 256 MiB")
		}
	}
	return r.lines(), r.scanError()
}

func (r *Reader) physical() ([]byte, bool) {
	if !r.again {
		if !r.scanner.Scan() {
			return nil, false
		}
		r.number++
	}
	r.again = false
	return r.scanner.Bytes(), true
}

func (r *Reader) lines() []line {
	r.unfolded = r.unfolded[:0]
	all := string(r.buffer)
	for i, s := range r.spans {
		end := len(all)
		if i+1 < len(r.spans) {
			end = r.spans[i+1].start
		}
		r.unfolded = append(r.unfolded, line{s.number, all[s.start:end]})
	}
	return r.unfolded
}

// is reports whether the line gives that keyword, in any case.
func (l line) is(keyword string) bool {
	return len(l.text) > len(keyword) && l.text[len(keyword)] == ':' && strings.EqualFold(l.text[:len(keyword)], keyword)
}

// split returns a line's name and its decoded value.
func (r *Reader) split(l line) (name, value string, err error) {
	name, rest, found := strings.Cut(l.text, ":")
	name = strings.TrimRight(name, " ")
	if !found || !validDescription(name) {
		return "", "", r.errorf(l.number, `the line is not "attribute: value"; a line that continues the one before starts with a space`)
	}
	if value, err = r.decode(rest); err != nil {
		return "", "", r.errorf(l.number, "%.128s: %v", name, err)
	}
	return name, value, nil
}

// decode takes what follows the first colon.
func (r *Reader) decode(spec string) (string, error) {
	switch {
	case strings.HasPrefix(spec, ":"):
		value, err := base64.StdEncoding.DecodeString(strings.Trim(spec[1:], " \t"))
		if err != nil {
			return "", errors.New(`the value after "::" is not valid base64`)
		}
		return string(value), nil
	case strings.HasPrefix(spec, "<"):
		return r.fetch(strings.Trim(spec[1:], " \t"))
	}
	return strings.TrimLeft(spec, " "), nil
}

// validDescription allows any option, since vendors write such as ";range=0-*".
func validDescription(name string) bool {
	base, options, _ := strings.Cut(name, ";")
	return dn.ValidType(strings.ReplaceAll(base, "_", "-")) && !strings.ContainsAny(options, " \t\r\n:")
}

func (r *Reader) scanError() error {
	err := r.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		return r.errorf(r.number+1, "the line is longer than 256 MiB")
	}
	if err == nil && len(r.spans) == 0 {
		return io.EOF
	}
	return err
}
