package textfile

import (
	"unicode/utf8"

	"golang.org/x/text/transform"
)

const byteOrderMark = '\uFEFF'

// checker is a transform.Transformer that passes on valid UTF-8 only, makes every
// line end an LF and drops leading byte-order marks.
type checker struct {
	file  string
	from  charset
	marks bool // what is no character becomes Unreadable
	lines int  // line ends passed
	last  rune // the character before, or 0 at the start
}

func (c *checker) Reset() { c.lines, c.last = 0, 0 }

func (c *checker) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		if n := plainPrefix(src[read:min(len(src), read+len(dst)-written)]); n > 0 {
			copy(dst[written:], src[read:read+n])
			written, read, c.last = written+n, read+n, rune(src[read+n-1])
			continue
		}
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == 0 || r == utf8.RuneError {
			if cause := c.fault(r, size); cause != "" && c.marks {
				r = 0
			} else if cause != "" {
				return written, read, &Error{File: c.file, Line: c.lines + 1, Cause: cause}
			}
		}
		read += size
		switch {
		case r == byteOrderMark && c.last == 0:
			continue
		case r == '\n' && c.last == '\r':
		case r == '\n' || r == '\r':
			dst[written] = '\n'
			written++
			c.lines++
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		c.last = r
	}
	return written, read, nil
}

// plainPrefix counts the bytes that text starts with and that need no thought.
func plainPrefix(text []byte) int {
	for i, b := range text {
		if b < ' ' || b >= utf8.RuneSelf {
			return i
		}
	}
	return len(text)
}

// fault explains a NUL or a replacement character, unless the file really holds the latter.
func (c *checker) fault(r rune, size int) string {
	switch {
	case r == 0:
		return "a NUL character: this is not a text file"
	case c.from.encoding != nil: // decoders put U+FFFD in place of what they cannot read
		return "not valid " + c.from.name + ": the file is damaged, cut short or in another encoding"
	case size == 1:
		return "not valid UTF-8: the file seems to be in a legacy code page; save it as UTF-8"
	}
	return ""
}
