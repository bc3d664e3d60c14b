package upstream

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/ber"
)

// go-ldap compiles the filters and names the results, but the messages are read here.
// Its decoder takes longer over a large directory than a whole sync may.

const (
	readBuffer      = 32 << 10
	maxMessageBytes = 1 << 30 // a group may come with all its members
	operation       = ber.Application | ber.Constructed
	tagControls     = ber.Context | ber.Constructed
)

var errMalformed = errors.New("the server's reply is not LDAP")

// conn is a connection with one request at a time. One of the lookup account knows its server's root DSE.
type conn struct {
	socket  net.Conn
	stream  net.Conn // the socket, or TLS over it
	in      *bufio.Reader
	timeout time.Duration
	lastID  int64
	lower   map[string]string // attribute names, as the server spells them and in lower case

	idleSince time.Time
	root      rootDSE
}

func (c *conn) setStream(stream net.Conn) {
	c.stream, c.in = stream, bufio.NewReaderSize(stream, readBuffer)
}

func (c *conn) close() { c.socket.Close() }

// interruptible runs op, and breaks the connection if ctx ends first.
func (c *conn) interruptible(ctx context.Context, op func(*conn) error) error {
	defer context.AfterFunc(ctx, c.close)()
	return op(c)
}

// reply is all that came back for one request.
type reply struct {
	entries  []entry
	controls string
}

// entry is a search result. Its strings share the memory of its message.
type entry struct {
	dn         string
	attributes []attribute
}

type attribute struct {
	name   string // in lower case
	values []string
}

func (e entry) values(name string) []string {
	for _, a := range e.attributes {
		if strings.EqualFold(a.name, name) {
			return a.values
		}
	}
	return nil
}

func (e entry) value(name string) string {
	if values := e.values(name); len(values) > 0 {
		return values[0]
	}
	return ""
}

// exchange sends an encoded operation, with any controls behind it. A result other than success is an *ldap.Error.
func (c *conn) exchange(request []byte) (r reply, err error) {
	c.lastID++
	message, mark := ber.Begin(make([]byte, 0, len(request)+16), ber.Sequence)
	message = ber.End(append(ber.AppendInt(message, ber.Integer, c.lastID), request...), mark)
	if err := c.stream.SetDeadline(time.Now().Add(c.timeout)); err != nil {
		return r, err
	}
	if _, err := c.stream.Write(message); err != nil {
		return r, err
	}
	for {
		text, err := c.readMessage()
		if err != nil {
			return r, fmt.Errorf("no answer: %w", err)
		}
		in := ber.NewReader(text)
		id := in.Int(ber.Integer)
		tag, body := in.Next()
		switch {
		case in.Failed():
			return r, errMalformed
		case id != c.lastID:
			return r, errors.New("the server is ending the connection")
		case tag == operation|ldap.ApplicationSearchResultReference: // never followed
		case tag == operation|ldap.ApplicationSearchResultEntry:
			e, ok := c.decodeEntry(body)
			if !ok {
				return r, errMalformed
			}
			r.entries = append(r.entries, e)
		default:
			r.controls = in.Rest()
			return r, decodeResult(body)
		}
	}
}

// readMessage returns the content of the next message.
func (c *conn) readMessage() (string, error) {
	const longestHeader = 10 // no message is shorter
	header, err := c.in.Peek(longestHeader)
	if err != nil {
		return "", err
	}
	tag, start, length, err := ber.Header(header)
	if err != nil || tag != ber.Sequence || length > maxMessageBytes {
		return "", errMalformed
	}
	var text strings.Builder
	text.Grow(min(length, readBuffer)) // the rest as it comes, whatever the header claims
	for _, err = c.in.Discard(start); err == nil && text.Len() < length; {
		var part []byte
		part, err = c.in.Peek(min(length-text.Len(), readBuffer))
		text.Write(part)
		_, _ = c.in.Discard(len(part))
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return text.String(), err
}

func (c *conn) decodeEntry(body string) (e entry, ok bool) {
	in := ber.NewReader(body)
	e.dn = in.Read(ber.OctetString)
	list := in.Enter(ber.Sequence)
	room := min(len(body)/24+1, 64)
	values := make([]string, 0, room)
	e.attributes = make([]attribute, 0, room)
	for list.More() {
		pair := list.Enter(ber.Sequence)
		name, set, first := pair.Read(ber.OctetString), pair.Enter(ber.Set), len(values)
		for set.More() {
			values = append(values, set.Read(ber.OctetString))
		}
		pair.Leave(set)
		list.Leave(pair)
		e.attributes = append(e.attributes, attribute{c.lowerCase(name), values[first:len(values):len(values)]})
	}
	in.Leave(list)
	return e, !in.Failed()
}

func (c *conn) lowerCase(name string) string {
	const maxNames = 512
	lower, known := c.lower[name]
	if !known {
		name = strings.Clone(name)
		lower = strings.ToLower(name)
		if len(c.lower) < maxNames {
			c.lower[name] = lower
		}
	}
	return lower
}

func decodeResult(body string) error {
	in := ber.NewReader(body)
	code, _, message := in.Int(ber.Enumerated), in.Read(ber.OctetString), in.Read(ber.OctetString)
	switch {
	case in.Failed() || code < 0 || code > 1<<16-1:
		return errMalformed
	case code == ldap.LDAPResultSuccess:
		return nil
	}
	return ldap.NewError(uint16(code), errors.New(strings.TrimRight(message, "\x00\n")))
}

// element encodes parts that are encoded already under one tag.
func element(tag byte, parts ...[]byte) []byte {
	out, mark := ber.Begin(nil, tag)
	for _, part := range parts {
		out = append(out, part...)
	}
	return ber.End(out, mark)
}

func octets(text string) []byte { return ber.Append(nil, ber.OctetString, text) }

func (c *conn) simpleBind(name, password string) error {
	const version = 3
	_, err := c.exchange(element(operation|ldap.ApplicationBindRequest,
		ber.AppendInt(nil, ber.Integer, version), octets(name), ber.Append(nil, ber.Context, password)))
	return err
}

// extended sends an extended operation, whose value may be nil.
func (c *conn) extended(oid string, value []byte) error {
	request := ber.Append(nil, ber.Context, oid)
	if value != nil {
		request = ber.Append(request, ber.Context|1, value)
	}
	_, err := c.exchange(element(operation|ldap.ApplicationExtendedRequest, request))
	return err
}

func (c *conn) modify(request *ldap.ModifyRequest) error {
	var changes []byte
	for _, change := range request.Changes {
		var values []byte
		for _, value := range change.Modification.Vals {
			values = ber.Append(values, ber.OctetString, value)
		}
		changes = append(changes, element(ber.Sequence, ber.AppendInt(nil, ber.Enumerated, int64(change.Operation)),
			element(ber.Sequence, octets(change.Modification.Type), element(ber.Set, values)))...)
	}
	_, err := c.exchange(element(operation|ldap.ApplicationModifyRequest, octets(request.DN), element(ber.Sequence, changes)))
	return err
}
