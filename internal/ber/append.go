package ber

import "math/bits"

// Size returns the size of an element whose content has the given length.
func Size(length int) int {
	if length < longLength {
		return 2 + length
	}
	return 2 + lengthBytes(length) + length
}

func lengthBytes(length int) int { return (bits.Len(uint(length)) + 7) / 8 }

// AppendHeader appends a tag and a length. The caller appends the content.
func AppendHeader(buf []byte, tag byte, length int) []byte {
	if length < longLength {
		return append(buf, tag, byte(length))
	}
	n := lengthBytes(length)
	return appendBigEndian(append(buf, tag, byte(longLength+n)), int64(length), n)
}

func appendBigEndian(buf []byte, value int64, n int) []byte {
	for shift := 8 * (n - 1); shift >= 0; shift -= 8 {
		buf = append(buf, byte(value>>shift))
	}
	return buf
}

// Append appends an element with the given content.
func Append[T Data](buf []byte, tag byte, content T) []byte {
	return append(AppendHeader(buf, tag, len(content)), content...)
}

// IntSize returns the size of the element that AppendInt appends.
func IntSize(value int64) int {
	if value < 0 {
		value = ^value
	}
	return 2 + bits.Len64(uint64(value))/8 + 1
}

// AppendInt appends an integer or an enumeration.
func AppendInt(buf []byte, tag byte, value int64) []byte {
	n := IntSize(value) - 2
	return appendBigEndian(append(buf, tag, byte(n)), value, n)
}

// AppendBool appends a boolean.
func AppendBool(buf []byte, tag byte, value bool) []byte {
	if value {
		return append(buf, tag, 1, 0xff)
	}
	return append(buf, tag, 1, 0)
}

// Begin opens an element whose length is not known yet. Append its content, then pass mark to End.
func Begin(buf []byte, tag byte) (_ []byte, mark int) {
	return append(buf, tag, 0), len(buf)
}

// End closes the element that Begin opened at mark. Inner elements end first.
func End(buf []byte, mark int) []byte {
	length := len(buf) - mark - 2
	if length >= longLength {
		var room [8]byte
		extra := lengthBytes(length)
		buf = append(buf, room[:extra]...)
		copy(buf[mark+2+extra:], buf[mark+2:])
	}
	AppendHeader(buf[:mark], buf[mark], length)
	return buf
}
