package ldapserver

import (
	"errors"
	"io"
	"os"
	"strings"
	"time"

	"example.com/ambit/internal/ber"
)

const (
	// quietAfter is how long a connection is idle before it gives up gldap's buffers.
	quietAfter = time.Second

	// An over-size message is answered if its id and operation arrive this soon, within these bytes.
	oversizeWait = 200 * time.Millisecond
	oversizePeek = 32
)

var errNotLDAP = &disconnection{refuse(protocolError, "the input is not an LDAP message; is this a TLS client on the plain port?")}

// readMessage returns the content of the next message's outer sequence.
func (c *connection) readMessage() (string, error) {
	if err := c.awaitInput(true); err != nil {
		return "", err
	}
	if c.binding {
		c.awaitCalls()
		c.binding = false
	}
	if why := c.ending(); why != nil {
		return "", why
	}
	buffered, _ := c.in.Peek(c.in.Buffered())
	if buffered[0] != ber.Sequence {
		return "", errNotLDAP
	}
	maxBytes, _ := c.messageLimit()
	if _, start, length, err := ber.Header(buffered); err == nil && start+length <= min(len(buffered), maxBytes) {
		message := string(buffered[start : start+length])
		_, err = c.in.Discard(start + length)
		return message, err
	}

	timeout := c.server.cfg.Limits.ReadTimeout
	c.setReadTimeout(timeout)
	message, err := c.readInParts()
	switch {
	case !errors.Is(err, os.ErrDeadlineExceeded):
		c.watchForQuiet()
		return message, err
	case c.ending() != nil:
		return "", c.ending()
	default:
		return "", &disconnection{c.server.exceeded(limitRead, adminLimitExceeded, "the rest of a message did not arrive within %v", timeout)}
	}
}

func (c *connection) messageLimit() (int, limit) {
	if c.caller.Load() == nil {
		return c.server.cfg.Limits.MaxUnboundMessageBytes, limitUnboundMessageBytes
	}
	return c.server.cfg.Limits.MaxMessageBytes, limitMessageBytes
}

// readInParts reads a message that is not all in the buffer. Memory grows with
// the bytes that arrive, not with the length that the client claims.
func (c *connection) readInParts() (string, error) {
	start, length, err := c.readHeader()
	if err != nil {
		return "", err
	}
	if maxBytes, _ := c.messageLimit(); start+length > maxBytes {
		return "", c.refuseOversize(start, length)
	}
	if err := c.makeRoom(length); err != nil {
		return "", err
	}
	var message strings.Builder
	message.Grow(min(length, 4<<10))
	_, err = io.CopyN(&message, c.in, int64(length))
	return message.String(), err
}

func (c *connection) readHeader() (start, length int, err error) {
	for n := 2; ; n++ {
		header, err := c.in.Peek(n)
		if err != nil {
			return 0, 0, err
		}
		_, start, length, err = ber.Header(header)
		if err == nil {
			_, err = c.in.Discard(start)
			return start, length, err
		}
		if !errors.Is(err, ber.ErrShort) {
			return 0, 0, errNotLDAP
		}
	}
}

// refuseOversize answers the request, if its start says which it is, and ends the connection.
func (c *connection) refuseOversize(start, length int) error {
	maxBytes, which := c.messageLimit()
	when := ""
	if which == limitUnboundMessageBytes {
		when = " before a bind"
	}
	reason := c.server.exceeded(which, adminLimitExceeded, "the message has %d bytes; the limit%s is %d", start+length, when, maxBytes)
	c.oversize = true
	c.setReadTimeout(oversizeWait)
	begun, _ := c.in.Peek(min(length, oversizePeek))
	r := ber.NewReader(string(begun))
	if m := decodeMessageStart(&r); m.op != opUnknown {
		c.newCall(m).finish(reason)
	}
	return &disconnection{reason}
}

// awaitInput waits for the first byte of a message. Requests do not move the
// read deadline: when it passes, this works out whether it was due.
func (c *connection) awaitInput(reportQuiet bool) error {
	idle := c.server.cfg.Limits.IdleTimeout
	for {
		_, err := c.in.Peek(1)
		if err == nil || !errors.Is(err, os.ErrDeadlineExceeded) {
			return err
		}
		quiet := c.quietFor()
		switch {
		case c.ending() != nil:
			return c.ending()
		case quiet >= idle:
			return &disconnection{c.server.exceeded(limitIdle, adminLimitExceeded, "the connection was idle for %v", idle)}
		case c.withinSession(idle) <= 0:
			return errSessionEnded
		case !reportQuiet:
			c.setReadTimeout(c.withinSession(idle - quiet))
		case quiet >= quietAfter:
			return errQuiet
		default:
			c.setReadTimeout(c.withinSession(min(idle, quietAfter) - quiet))
		}
	}
}

// withinSession cuts a wait short where the connection's session ends first.
func (c *connection) withinSession(wait time.Duration) time.Duration {
	if left, limited := c.caller.Load().SessionLeft(); limited {
		return min(wait, left)
	}
	return wait
}

func (c *connection) watchForQuiet() {
	c.setReadTimeout(min(c.server.cfg.Limits.IdleTimeout, quietAfter))
}

// setReadTimeout moves the read deadline, but never undoes an interrupt.
func (c *connection) setReadTimeout(timeout time.Duration) {
	_ = c.socket.SetReadDeadline(time.Now().Add(timeout))
	if c.ending() != nil {
		c.interrupt()
	}
}
