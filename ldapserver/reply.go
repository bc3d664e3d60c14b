package ldapserver

import (
	"sync"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

// reply is the message that ends a request.
type reply struct {
	code     resultCode
	matched  string
	message  string
	name     string // of an extended response; "" for none
	value    []byte // of an extended response; nil for none
	controls []replyControl
}

type replyControl struct {
	oid   string
	value []byte
}

func (r *reply) append(buf []byte, id int64, tag byte) []byte {
	buf, envelope := ber.Begin(buf, ber.Sequence)
	buf = ber.AppendInt(buf, ber.Integer, id)
	buf, op := ber.Begin(buf, tag)
	buf = ber.AppendInt(buf, ber.Enumerated, r.code.onWire())
	buf = ber.Append(buf, ber.OctetString, r.matched)
	buf = ber.Append(buf, ber.OctetString, r.message)
	if r.name != "" {
		buf = ber.Append(buf, ber.Context|10, r.name)
	}
	if r.value != nil {
		buf = ber.Append(buf, ber.Context|11, r.value)
	}
	buf = ber.End(buf, op)
	if len(r.controls) > 0 {
		buf = appendControls(buf, r.controls)
	}
	return ber.End(buf, envelope)
}

func appendControls(buf []byte, controls []replyControl) []byte {
	buf, list := ber.Begin(buf, tagControls)
	for _, c := range controls {
		buf = ber.AppendHeader(buf, ber.Sequence, ber.Size(len(c.oid))+ber.Size(len(c.value)))
		buf = ber.Append(ber.Append(buf, ber.OctetString, c.oid), ber.OctetString, c.value)
	}
	return ber.End(buf, list)
}

// appendEntry works out lengths first, so that each byte is copied once.
func appendEntry(buf []byte, id int64, e *directory.Entry) []byte {
	attributes := attributesLength(e)
	entry := ber.Size(len(e.DN)) + ber.Size(attributes)
	buf = ber.AppendHeader(buf, ber.Sequence, ber.IntSize(id)+ber.Size(entry))
	return appendEntryBody(ber.AppendInt(buf, ber.Integer, id), e, attributes)
}

// shortOverhead is the headers of the name, the set and the value in a short attribute.
const shortOverhead = 6

// isShort reports whether an attribute has one value and all its lengths fit one byte, as most do.
func isShort(a *directory.Attribute) bool {
	return len(a.Values) == 1 && len(a.Name)+len(a.Values[0])+shortOverhead < 0x80
}

func attributesLength(e *directory.Entry) (length int) {
	for i := range e.Attributes {
		if a := &e.Attributes[i]; isShort(a) {
			length += 2 + len(a.Name) + len(a.Values[0]) + shortOverhead
		} else {
			content, _ := attributeLengths(a)
			length += ber.Size(content)
		}
	}
	return length
}

// appendEntryBody appends a SearchResultEntry, given its attributesLength.
func appendEntryBody(buf []byte, e *directory.Entry, attributes int) []byte {
	buf = ber.AppendHeader(buf, tagSearchEntry, ber.Size(len(e.DN))+ber.Size(attributes))
	buf = appendText(buf, e.DN)
	buf = ber.AppendHeader(buf, ber.Sequence, attributes)
	for i := range e.Attributes {
		a := &e.Attributes[i]
		if isShort(a) {
			name, value := byte(len(a.Name)), byte(len(a.Values[0]))
			buf = append(append(buf, ber.Sequence, name+value+shortOverhead, ber.OctetString, name), a.Name...)
			buf = append(append(buf, ber.Set, value+2, ber.OctetString, value), a.Values[0]...)
			continue
		}
		content, values := attributeLengths(a)
		buf = ber.AppendHeader(buf, ber.Sequence, content)
		buf = appendText(buf, a.Name)
		buf = ber.AppendHeader(buf, ber.Set, values)
		for _, value := range a.Values {
			buf = appendText(buf, value)
		}
	}
	return buf
}

func appendText(buf []byte, text string) []byte { return ber.Append(buf, ber.OctetString, text) }

func attributeLengths(a *directory.Attribute) (content, values int) {
	for _, value := range a.Values {
		values += ber.Size(len(value))
	}
	return ber.Size(len(a.Name)) + ber.Size(values), values
}

// flushSize is how much of a search's result gathers before it is sent.
const flushSize = 48 << 10

// output gathers the messages of one request.
type output struct{ buf []byte }

var outputs = sync.Pool{New: func() any { return &output{make([]byte, 0, 2<<10)} }}

func (o *output) recycle() {
	if cap(o.buf) <= 4*flushSize {
		o.buf = o.buf[:0]
		outputs.Put(o)
	}
}
