package ldapserver

import (
	"errors"
	"io"
	"net"
)

// Reasons for a reader to stop, besides a disconnection or an error of the socket.
var (
	errUnbound  = errors.New("the client unbound")
	errRejected = errors.New("gldap's decoder rejected a message")
	errQuiet    = errors.New("the connection has gone quiet")
	errRelieved = errors.New("another goroutine has become the reader")
)

// front is the net.Conn that one run of gldap's request loop reads from.
type front struct {
	net.Conn // for its addresses
	conn     *connection
	envelope envelope // what gldap is decoding
	unbind   bool     // the envelope is an Unbind
	end      error    // why Read has returned io.EOF
}

// runFront runs gldap's loop on the connection, and says why it stopped.
func (c *connection) runFront() (end error) {
	f := &front{Conn: c.socket, conn: c}
	defer func() {
		if cause := recover(); cause != nil {
			c.server.panicked(cause)
		}
		end = f.outcome()
	}()
	// gldap's errors can quote the message, so they stay out of the log.
	_ = c.server.router.loop(f)
	return nil
}

// outcome answers the request that gldap has stopped on, if there is one.
func (f *front) outcome() error {
	if f.end != nil {
		return f.end
	}
	router := f.conn.server.router
	rejected := router.claim(f.envelope.ticket)
	router.release(&f.envelope)
	if rejected != nil {
		rejected.finish(rejected.malformed())
	}
	switch {
	case f.unbind:
		return errUnbound
	case rejected != nil:
		return errRejected
	default:
		return &disconnection{errInternal}
	}
}

// Read serves requests until one is for gldap, and yields the bytes of that one.
func (f *front) Read(p []byte) (int, error) {
	if len(f.envelope.unread) == 0 {
		// gldap reads on only after it has decoded and routed the message before.
		f.conn.server.router.release(&f.envelope)
	}
	for len(f.envelope.unread) == 0 {
		if f.end != nil {
			return 0, io.EOF
		}
		f.end = f.next()
	}
	n := copy(p, f.envelope.unread)
	f.envelope.unread = f.envelope.unread[n:]
	return n, nil
}

// Write keeps gldap off the socket: all replies go through connection.write.
func (f *front) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }

// next reads one request, and answers it or packs it for gldap. An error stops the reader.
func (f *front) next() error {
	conn := f.conn
	data, err := conn.readMessage()
	if errors.Is(err, errShed) {
		return nil
	}
	if err != nil {
		return err
	}
	m, err := decodeMessage(data)
	if m.op == opUnknown {
		return &disconnection{refuse(protocolError, "the message is not an LDAP request")}
	}
	c := conn.newCall(m)
	switch m.op {
	case opUnbind:
		return f.endWith(c)
	case opBind:
		conn.beginBind()
		c.caller = nil
		if err == nil {
			return f.bind(c)
		}
	}
	if err != nil {
		c.finish(err)
		return nil
	}
	return f.dispatch(c)
}

func (f *front) bind(c *call) error {
	switch byKey, err := c.checkBindMethod(); {
	case err != nil:
		c.finish(err)
	case byKey != nil:
		return f.conn.runInline(c, func(c *call) error { return c.bind(byKey) })
	default:
		f.handOver(c)
	}
	return nil
}

func (f *front) dispatch(c *call) error {
	switch c.op {
	case opAbandon:
		c.finish(c.abandon())
		return nil
	case opStartTLS:
		return c.startTLS()
	case opSearch:
		return f.conn.runInline(c, (*call).search)
	case opCompare:
		return f.conn.runInline(c, (*call).compare)
	case opModifyDN:
		return f.conn.runInline(c, (*call).modifyDN)
	case opWhoAmI:
		return f.conn.runInline(c, (*call).whoAmI)
	case opPasswordModify:
		return f.conn.runInline(c, (*call).passwordModify)
	case opExtended:
		c.finish(refuse(protocolError, "unsupported extended operation"))
		return nil
	default:
		f.handOver(c)
		return nil
	}
}

// handOver admits a call and packs it for gldap, which runs it on a goroutine of its own.
func (f *front) handOver(c *call) {
	err := f.conn.admit(c, false)
	if err == nil {
		f.envelope, err = c.server.router.pack(c)
	}
	if err != nil {
		c.finish(err)
	}
}
