package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/ber"
)

const (
	readBuffer = 64 << 10 // also the largest reply that the client takes

	// patience bounds the life of a connection beyond its planned work, so a stuck server ends the run.
	patience = 2 * time.Minute

	pageSize = 1000

	constructedOp = ber.Application | ber.Constructed
	tagEntry      = constructedOp | ldap.ApplicationSearchResultEntry
)

// client is an LDAP client that costs little, since it shares the processors
// with the servers: it frames replies in place and decodes only their results.
// Request methods such as search queue a request, and await sends what is queued.
type client struct {
	conn   net.Conn
	in     *bufio.Reader
	out    []byte
	lastID int64
	detach func() bool

	paging bool
	cookie string // of the last result
}

// connect binds as dn for work of the planned length. The connection fails once ctx ends.
func connect(ctx context.Context, address, dn string, planned time.Duration) (*client, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := &client{conn: conn, in: bufio.NewReaderSize(conn, readBuffer)}
	c.detach = context.AfterFunc(ctx, func() { conn.Close() })
	c.bind(dn, password)
	if err := errors.Join(conn.SetDeadline(time.Now().Add(planned+patience)), c.await(0, nil)); err != nil {
		c.close()
		return nil, fmt.Errorf("binding as %s: %w", dn, err)
	}
	return c, nil
}

func (c *client) close() {
	c.detach()
	c.conn.Close()
}

// await reads up to the next result, which must be success after exactly want
// entries. Unless nil, visit is given each entry, valid only during the call.
func (c *client) await(want int, visit func(entry []byte)) error {
	if len(c.out) > 0 {
		if _, err := c.conn.Write(c.out); err != nil {
			return err
		}
		c.out = c.out[:0]
	}
	for entries := 0; ; entries++ {
		tag, body, err := c.readReply()
		if err != nil {
			return err
		}
		if tag != tagEntry {
			return checkResult(body, entries, want)
		}
		if visit != nil {
			visit(body)
		}
	}
}

// awaitPages sends a search again until its last page. All pages before that must be full.
func (c *client) awaitPages(want int, search func()) error {
	c.paging, c.cookie = true, ""
	defer func() { c.paging = false }()
	for {
		search()
		onPage := min(want, pageSize)
		if err := c.await(onPage, nil); err != nil {
			return err
		}
		want -= onPage
		if c.cookie == "" {
			break
		}
	}
	if want > 0 {
		return fmt.Errorf("the pages ended %d entries early", want)
	}
	return nil
}

// pageCookie reads the controls of a result, of which there is one.
func pageCookie(r ber.Reader[[]byte]) string {
	controls := r.Enter(ber.Context | ber.Constructed)
	control := controls.Enter(ber.Sequence)
	control.Read(ber.OctetString)
	control.Optional(ber.Boolean)
	value := control.Enter(ber.OctetString)
	page := value.Enter(ber.Sequence)
	page.Int(ber.Integer)
	return string(page.Read(ber.OctetString))
}

// readReply returns the next message's operation, which stays valid until the next read.
func (c *client) readReply() (tag byte, body []byte, err error) {
	const longestHeader = 10 // no reply is shorter
	header, err := c.in.Peek(longestHeader)
	if err != nil {
		return 0, nil, err
	}
	_, start, length, err := ber.Header(header)
	if err != nil {
		return 0, nil, err
	}
	message, err := c.in.Peek(start + length)
	if err != nil {
		return 0, nil, err
	}
	r := ber.NewReader(message[start:])
	r.Read(ber.Integer)
	tag, body = r.Next()
	if r.Failed() {
		return 0, nil, errors.New("malformed reply")
	}
	if tag != tagEntry && c.paging {
		c.cookie = pageCookie(r)
	}
	_, err = c.in.Discard(len(message))
	return tag, body, err
}

// refusalError is a result other than success.
type refusalError struct {
	code    int64
	message string
}

func (e *refusalError) Error() string { return fmt.Sprintf("result %d: %s", e.code, e.message) }

func checkResult(body []byte, entries, want int) error {
	r := ber.NewReader(body)
	code, _, message := r.Int(ber.Enumerated), r.Read(ber.OctetString), r.Read(ber.OctetString)
	switch {
	case r.Failed():
		return errors.New("malformed result")
	case code != ldap.LDAPResultSuccess:
		return &refusalError{code, string(message)}
	case entries != want:
		return fmt.Errorf("%d entries came back, not %d", entries, want)
	}
	return nil
}
