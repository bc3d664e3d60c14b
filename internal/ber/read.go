// Package ber reads and writes the part of BER that LDAP uses (RFC 4511,
// section 5.1): one-byte tags and definite lengths. Lengths need not be
// minimal, since several clients always send four bytes. Nothing here allocates.
//
// A Reader remembers its first failure and yields zero values after it, so a
// decoder reads all its fields and asks once:
//
//	r := ber.NewReader(data)
//	pair := r.Enter(ber.Sequence)
//	name, value := pair.Read(ber.OctetString), pair.Read(ber.OctetString)
//	r.Leave(pair)
//	if r.Failed() { ... }
//
// To write, use Begin and End around the Append functions, or Size and
// AppendHeader where the length is known and speed counts.
package ber

import (
	"errors"
	"math"
)

// The universal tags that LDAP uses.
const (
	Boolean     byte = 0x01
	Integer     byte = 0x02
	OctetString byte = 0x04
	Enumerated  byte = 0x0a
	Sequence    byte = 0x30
	Set         byte = 0x31
)

// Bits that combine with a tag number.
const (
	Constructed byte = 0x20
	Application byte = 0x40
	Context     byte = 0x80
)

const (
	longTag    = 0x1f
	longLength = 0x80
)

// Errors of Header.
var (
	ErrShort     = errors.New("incomplete BER header")
	ErrMalformed = errors.New("malformed BER header")
)

// Data is what can be read and appended. Reading a string yields its substrings.
type Data interface{ ~string | ~[]byte }

// Header parses the start of an element, whose content need not be there yet.
// The content is data[start:start+length]; that sum never overflows.
func Header[T Data](data T) (tag byte, start, length int, err error) {
	if len(data) < 2 {
		return 0, 0, 0, ErrShort
	}
	tag, first := data[0], int(data[1])
	if tag&longTag == longTag || first == longLength || first > longLength+8 {
		return 0, 0, 0, ErrMalformed
	}
	if first < longLength {
		return tag, 2, first, nil
	}
	start = 2 + first - longLength
	if len(data) < start {
		return 0, 0, 0, ErrShort
	}
	var n uint64
	for i := 2; i < start; i++ {
		n = n<<8 | uint64(data[i])
	}
	if n > uint64(math.MaxInt-start) {
		return 0, 0, 0, ErrMalformed
	}
	return tag, start, int(n), nil
}

// Reader reads a run of elements.
type Reader[T Data] struct {
	rest   T
	failed bool
}

// NewReader returns a Reader of the elements in data.
func NewReader[T Data](data T) Reader[T] { return Reader[T]{rest: data} }

// Failed reports whether any read has failed.
func (r *Reader[T]) Failed() bool { return r.failed }

// Fail marks the input as bad, for a reason of the caller's own.
func (r *Reader[T]) Fail() { *r = Reader[T]{failed: true} }

// More reports whether there is more to read. It is false after a failure.
func (r *Reader[T]) More() bool { return len(r.rest) > 0 }

// Rest returns what has not been read.
func (r *Reader[T]) Rest() T { return r.rest }

// Peek returns the next tag, or 0 at the end.
func (r *Reader[T]) Peek() byte {
	if len(r.rest) == 0 {
		return 0
	}
	return r.rest[0]
}

// Next reads an element of any tag.
func (r *Reader[T]) Next() (tag byte, content T) {
	tag, start, length, err := Header(r.rest)
	if err != nil || length > len(r.rest)-start {
		r.Fail()
		return 0, content
	}
	content, r.rest = r.rest[start:start+length], r.rest[start+length:]
	return tag, content
}

// Read returns the content of the next element, which must have the tag.
func (r *Reader[T]) Read(tag byte) (content T) {
	if r.Peek() != tag {
		r.Fail()
		return content
	}
	_, content = r.Next()
	return content
}

// Optional reads the next element only if it has the tag.
func (r *Reader[T]) Optional(tag byte) (content T, present bool) {
	if r.Peek() != tag {
		return content, false
	}
	return r.Read(tag), true
}

// Int reads an integer or an enumeration.
func (r *Reader[T]) Int(tag byte) int64 {
	n, ok := ParseInt(r.Read(tag))
	if !ok {
		r.Fail()
	}
	return n
}

// Bool reads a boolean.
func (r *Reader[T]) Bool(tag byte) bool {
	content := r.Read(tag)
	if len(content) != 1 {
		r.Fail()
		return false
	}
	return content[0] != 0
}

// Enter returns a Reader of the next element's children. Pass it to Leave afterwards.
func (r *Reader[T]) Enter(tag byte) Reader[T] {
	content := r.Read(tag)
	return Reader[T]{rest: content, failed: r.failed}
}

// Leave takes over a failure of inner. Children that were not read are
// ignored, as LDAP asks for the sake of later extensions.
func (r *Reader[T]) Leave(inner Reader[T]) {
	if inner.failed {
		r.Fail()
	}
}

// ParseInt decodes the content of an integer of at most 64 bits.
func ParseInt[T Data](content T) (int64, bool) {
	if len(content) == 0 || len(content) > 8 {
		return 0, false
	}
	n := int64(int8(content[0]))
	for i := 1; i < len(content); i++ {
		n = n<<8 | int64(content[i])
	}
	return n, true
}
