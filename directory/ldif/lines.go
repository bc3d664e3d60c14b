package ldif

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
	"example.com/ambit/internal/textfile"
)

const (
	maxLineBytes = 32 << 20 // unfolded; room for the largest entry in base64

	// These leave room for a group of two million members.
	maxRecordBytes = 256 << 20
	maxRecordLines = 4_000_000

	lineTooLong = "the line is longer than 32 MiB"
)

// line is an unfolded line.
type line struct {
	number int
	text   string
	cut    bool // it was too long, and only its start is kept
	faulty bool // its value was left out
}

// span is where an unfolded line starts in the reader's buffer.
type span struct {
	number, start int
	cut           bool
}

// paragraph returns the unfolded lines up to the next blank one, without comments. They share one string.
func (r *Reader) paragraph() ([]line, error) {
	r.buffer, r.spans, r.tooLarge = r.buffer[:0], r.spans[:0], false
	inComment, spaced := false, false
	for {
		text, err := r.physical()
		if errors.Is(err, io.EOF) && len(r.spans) > 0 {
			break
		} else if err != nil {
			return nil, err
		}
		blank := len(bytes.Trim(text, " \t")) == 0
		// A line of spaces is a continuation to the RFC, and a blank line to whoever typed it.
		if len(r.spans) > 0 && (len(text) == 0 || spaced && len(text) >= 3 && bytes.EqualFold(text[:3], []byte("dn:"))) {
			r.again = len(text) > 0
			break
		}
		spaced = blank || spaced && (text[0] == '#' || inComment && text[0] == ' ')
		switch {
		case blank:
			if len(r.gap) <= maxLineBytes {
				r.gap = append(r.gap, text[min(1, len(text)):]...)
			}
			inComment = inComment && len(text) > 0
			continue
		case text[0] == '#':
			inComment = true
		case text[0] == ' ' && inComment:
		case text[0] != ' ' || len(r.spans) == 0:
			inComment = false
			err = r.startLine(text)
		default:
			err = errors.Join(r.extendLine(r.gap), r.extendLine(text[1:]))
		}
		if err != nil {
			return nil, err
		}
		r.gap = r.gap[:0]
	}
	return r.lines(), nil
}

const recordTooLarge = "the record is larger than 256 MiB, or 4 million lines"

func (r *Reader) startLine(text []byte) error {
	if !r.tooLarge && len(r.buffer) <= maxRecordBytes && len(r.spans) < maxRecordLines {
		r.spans = append(r.spans, span{number: r.number, start: len(r.buffer)})
		return r.extendLine(text)
	}
	if !r.SkipLarge {
		return r.errorf(r.spans[0].number, recordTooLarge)
	}
	r.tooLarge = true
	return nil
}

func (r *Reader) extendLine(text []byte) error {
	const kept = 256 // enough for the attribute's name
	last := &r.spans[len(r.spans)-1]
	if last.cut || r.tooLarge {
		return nil
	}
	if len(r.buffer)-last.start+len(text) <= maxLineBytes {
		r.buffer = appendDoubling(r.buffer, text)
		return nil
	}
	if !r.SkipLarge {
		return r.errorf(last.number, lineTooLong)
	}
	r.buffer = append(r.buffer, text[:min(len(text), kept)]...)
	r.buffer, last.cut = r.buffer[:min(len(r.buffer), last.start+kept)], true
	return nil
}

// appendDoubling leaves less garbage than append, which grows a large slice by a quarter.
func appendDoubling(buffer, text []byte) []byte {
	if len(text) > cap(buffer)-len(buffer) {
		buffer = slices.Grow(buffer, max(len(text), min(len(buffer), maxLineBytes)))
	}
	return append(buffer, text...)
}

// physical returns the next line of the file. Of one that is too long it keeps just too much.
func (r *Reader) physical() ([]byte, error) {
	if r.again {
		r.again = false
		return r.last, nil
	}
	text, err := r.text.ReadSlice('\n')
	r.number++
	if errors.Is(err, bufio.ErrBufferFull) {
		text = slices.Clone(text)
		for errors.Is(err, bufio.ErrBufferFull) {
			var more []byte
			more, err = r.text.ReadSlice('\n')
			if len(text) <= maxLineBytes+1 {
				text = appendDoubling(text, more)
			} else if !r.SkipLarge {
				return nil, r.errorf(r.number, lineTooLong)
			}
		}
	}
	if err != nil && (len(text) == 0 || !errors.Is(err, io.EOF)) {
		return nil, err
	}
	r.last = bytes.TrimSuffix(bytes.TrimSuffix(text, []byte("\n")), []byte("\r"))
	return r.last, nil
}

func (r *Reader) lines() []line {
	unfolded, all := make([]line, len(r.spans)), string(r.buffer)
	for i, s := range r.spans {
		end := len(all)
		if i+1 < len(r.spans) {
			end = r.spans[i+1].start
		}
		unfolded[i] = line{number: s.number, text: all[s.start:end], cut: s.cut}
	}
	return unfolded
}

// is reports whether the line gives that keyword, in any case.
func (l line) is(keyword string) bool {
	return len(l.text) > len(keyword) && l.text[len(keyword)] == ':' && strings.EqualFold(l.text[:len(keyword)], keyword)
}

// split returns a line's name and its decoded value. If only the value is at fault, it returns the name too.
func (r *Reader) split(l line) (name, value string, err error) {
	name, rest, found := strings.Cut(l.text, ":")
	name = strings.TrimRight(name, " ")
	switch {
	case !found || !validDescription(name):
		return "", "", r.errorf(l.number, `the line is not "attribute: value"; a line that continues the one before starts with a space`)
	case l.cut:
		err = errors.New(lineTooLong)
	case strings.Contains(rest, textfile.Unreadable):
		err = textfile.ErrUnreadable
	default:
		value, err = r.decode(rest)
	}
	if err != nil {
		return name, "", r.errorf(l.number, "%.128s: %v", name, err)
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
