package soap

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"unicode/utf8"
)

const (
	maxDepth    = 32
	maxElements = 1 << 16
	maxTagBytes = 8 << 10
)

// element is an XML element with all that is in it.
type element struct {
	xml.StartElement
	text     []byte
	children []*element
}

// attribute returns the value of the XML attribute with a local name, or "".
func (e *element) attribute(local string) string {
	for _, a := range e.Attr {
		if a.Name.Local == local && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

var errLongTag = malformed("a tag is longer than %d bytes", maxTagBytes)

// source feeds the XML decoder, and cuts off a tag whose attributes would take many times their size in memory.
type source struct {
	*bytes.Reader
	body []byte
	stop int64
}

// beginToken sets the limit for the token at an offset. Text, comments and CDATA have none.
func (s *source) beginToken(offset int64) {
	s.stop = s.Size() + 1
	if rest := s.body[offset:]; bytes.HasPrefix(rest, []byte("<")) && !bytes.HasPrefix(rest, []byte("<!")) {
		s.stop = offset + maxTagBytes
	}
}

// ReadByte is all that the decoder calls.
func (s *source) ReadByte() (byte, error) {
	if s.Size()-int64(s.Len()) >= s.stop {
		return 0, errLongTag
	}
	return s.Reader.ReadByte()
}

var errEncoding = malformed("the body must be UTF-8")

// parse reads a document. Its errors quote nothing, since any text might be a password.
func parse(body []byte) (*element, error) {
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	if !utf8.Valid(body) {
		return nil, errEncoding
	}
	in := &source{Reader: bytes.NewReader(body), body: body}
	decoder := xml.NewDecoder(in)
	decoder.CharsetReader = func(string, io.Reader) (io.Reader, error) { return nil, errEncoding }
	document := &element{}
	tree := builder{open: []*element{document}}
	for {
		in.beginToken(decoder.InputOffset())
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if own, ok := errors.AsType[*faultError](err); ok {
			return nil, own
		}
		if err != nil {
			line, column := decoder.InputPos()
			return nil, malformed("the body is not XML: look at line %d, column %d", line, column)
		}
		if err := tree.add(token); err != nil {
			return nil, err
		}
	}
	if len(document.children) != 1 || len(bytes.TrimSpace(document.text)) > 0 {
		return nil, malformed("the body must be one XML element, a SOAP Envelope")
	}
	return document.children[0], nil
}

// builder makes elements of tokens.
type builder struct {
	open  []*element
	count int
}

func (b *builder) add(token xml.Token) error {
	parent := b.open[len(b.open)-1]
	switch token := token.(type) {
	case xml.StartElement:
		b.count += 1 + len(token.Attr)
		if len(b.open) > maxDepth {
			return malformed("elements nest deeper than %d", maxDepth)
		}
		if b.count > maxElements {
			return malformed("there are more than %d XML elements and attributes", maxElements)
		}
		child := &element{StartElement: token}
		parent.children = append(parent.children, child)
		b.open = append(b.open, child)
	case xml.EndElement:
		b.open = b.open[:len(b.open)-1]
	case xml.CharData:
		parent.text = append(parent.text, token...)
	case xml.Directive:
		return malformed("a DTD is not accepted")
	case xml.ProcInst:
		if token.Target != "xml" {
			return malformed("a processing instruction is not accepted")
		}
	}
	return nil
}

// escape returns text as it stands in an element or an attribute.
func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder takes every write
	return out.String()
}

// fitsXML reports whether XML 1.0 has every character of text.
func fitsXML(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF
	})
}
