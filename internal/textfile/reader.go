// Package textfile reads text files as people and their editors save them.
//
// What a file marks is detected: a byte-order mark, UTF-16 in either byte order
// (also without a mark), and any style of line end. The result is always valid
// UTF-8 with LF line ends. A legacy code page cannot be detected, so it is never
// guessed: the caller names it, or reading stops with an [Error] at the line.
//
// [NewReader] streams, and [Unpack] takes gzip off first. [Read] and [ReadSecret] are for small files.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Error says where a file stops being text. It never quotes the file, which may be a secret.
type Error struct {
	File  string
	Line  int // 0 for the whole file
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// Unreadable stands in the text of [NewMarkingReader] for what is not a character.
const Unreadable = "\x00"

// The faults of one value or row, which a reader can pass over.
var (
	ErrUnreadable = errors.New("not valid in the file's encoding: the text is damaged, or in a legacy code page")
	ErrTooLarge   = errors.New("too large")
)

// NewReader decodes r, which errors call file. Text that marks no encoding is
// taken to be in the one named, such as "windows-1252"; the empty name is UTF-8.
func NewReader(r io.Reader, file, encodingName string) (io.Reader, error) {
	return newReader(r, encodingName, &checker{file: file})
}

// NewMarkingReader is like [NewReader], but gives [Unreadable] where that fails, and reads on.
func NewMarkingReader(r io.Reader, file, encodingName string) (io.Reader, error) {
	return newReader(r, encodingName, &checker{file: file, marks: true})
}

func newReader(r io.Reader, encodingName string, check *checker) (io.Reader, error) {
	from, err := named(encodingName)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if marked, ok := detect(head); ok {
		from = marked
	}
	check.from = from
	if from.encoding == nil {
		return transform.NewReader(buffered, check), nil
	}
	return transform.NewReader(transform.NewReader(buffered, from.encoding.NewDecoder()), check), nil
}

// charset is an encoding with its name. UTF-8, which needs no decoder, has a nil encoding.
type charset struct {
	name     string
	encoding encoding.Encoding
}

var (
	plainUTF8 = charset{name: "UTF-8"}
	utf16LE   = charset{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE   = charset{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	utf32LE   = charset{"UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32BE   = charset{"UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
)

func named(name string) (charset, error) {
	// The web's list has the names that people use; only IANA's has the DOS code pages.
	enc, err := htmlindex.Get(name)
	if err != nil {
		enc, _ = ianaindex.IANA.Encoding(name)
	}
	switch {
	case name == "" || enc == unicode.UTF8:
		return plainUTF8, nil
	case enc == nil || enc == encoding.Replacement:
		return charset{}, fmt.Errorf("unknown encoding %q: use a name such as windows-1252, cp850 or shift_jis", name)
	}
	return charset{name, enc}, nil
}

// detect finds the encoding that the start of a file shows, if it shows one.
func detect(head []byte) (charset, bool) {
	for _, mark := range []struct {
		bytes string
		charset
	}{
		{"\xef\xbb\xbf", plainUTF8},
		{"\xff\xfe\x00\x00", utf32LE}, // before UTF-16, whose mark it starts with
		{"\x00\x00\xfe\xff", utf32BE},
		{"\xff\xfe", utf16LE},
		{"\xfe\xff", utf16BE},
	} {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			return mark.charset, true
		}
	}
	return detectUnmarkedUTF16(head)
}

// detectUnmarkedUTF16 goes by the zero byte that UTF-16 gives each Latin character.
// It asks for many, or one stray NUL would turn a UTF-8 file into Chinese.
func detectUnmarkedUTF16(head []byte) (charset, bool) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	enough := max(len(head)/8, 2)
	if !utf8.Valid(head) && len(head) < 512 {
		enough = 1 // a short text in another script has few zeros, but is not UTF-8 either
	}
	switch {
	case len(head)%2 != 0:
	case zeros[1] >= enough && zeros[1] > 4*zeros[0]:
		return utf16LE, true
	case zeros[0] >= enough && zeros[0] > 4*zeros[1]:
		return utf16BE, true
	}
	return charset{}, false
}
