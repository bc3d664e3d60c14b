package store

import "encoding/binary"

// encoder appends the varints and counted strings that stored values are made of.
type encoder []byte

func (e *encoder) uint(n uint64) { *e = binary.AppendUvarint(*e, n) }
func (e *encoder) count(n int)   { e.uint(uint64(n)) }

func (e *encoder) string(s string) {
	e.count(len(s))
	*e = append(*e, s...)
}

func (e *encoder) bytes(b []byte) {
	e.count(len(b))
	*e = append(*e, b...)
}

func (e *encoder) strings(list []string) {
	e.count(len(list))
	for _, s := range list {
		e.string(s)
	}
}

func (e *encoder) bool(b bool) {
	if b {
		e.uint(1)
	} else {
		e.uint(0)
	}
}

// decoder reads what encoder wrote. Strings share the input's memory. After a
// fault it returns zeros, so a caller checks failed once, at the end.
type decoder struct {
	data   string
	at     int
	failed bool
}

func (d *decoder) fail()      { d.at, d.failed = len(d.data), true }
func (d *decoder) more() bool { return d.at < len(d.data) }

func (d *decoder) uint() uint64 {
	if d.at < len(d.data) && d.data[d.at] < 0x80 {
		d.at++
		return uint64(d.data[d.at-1])
	}
	return d.longUint()
}

func (d *decoder) longUint() (n uint64) {
	for shift := 0; d.more() && shift < 64; shift += 7 {
		b := d.data[d.at]
		d.at++
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
	d.fail()
	return 0
}

// count reads the number of items that follow, each of at least one byte.
func (d *decoder) count() int {
	var n uint64
	if d.at < len(d.data) && d.data[d.at] < 0x80 { // uint, which is too large to be inlined
		n = uint64(d.data[d.at])
		d.at++
	} else {
		n = d.longUint()
	}
	if n > uint64(len(d.data)-d.at) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) string() string {
	n := d.count()
	d.at += n
	return d.data[d.at-n : d.at]
}

func (d *decoder) strings() []string {
	var list []string
	for range d.count() {
		list = append(list, d.string())
	}
	return list
}

func (d *decoder) bool() bool { return d.uint() != 0 }
