package ldapserver

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/budget"
)

const (
	inputBufferSize = 512 // holds a usual request; longer ones bypass it

	noticeTimeout = time.Second // for a client to take a Notice of Disconnection

	// Lingering ends with a pause in the input, or after lingerMax.
	lingerPause         = 50 * time.Millisecond
	lingerPauseOversize = 2 * time.Second
	lingerMax           = 5 * time.Second
)

// connection is the state of one client.
type connection struct {
	server  *Server
	socket  net.Conn
	address netip.Addr
	ctx     context.Context                  // tells the directory the origin; the parent of each call's
	caller  atomic.Pointer[directory.Caller] // nil is anonymous
	secure  atomic.Bool                      // TLS is on

	dismissed atomic.Pointer[disconnection] // set by a call that ends the connection
	rebinding atomic.Bool                   // a Bind waits for the calls to end

	// These belong to the reader.
	in       *bufio.Reader
	binding  bool         // the last request was a Bind, which holds the next one back
	oversize bool         // the client is in the middle of a message that was refused
	spare    *call        // for reuse
	large    budget.Share // of the message being read, until it has a call

	// writeMu is taken before mu.
	writeMu       sync.Mutex
	stream        net.Conn // the socket, or TLS over it
	writeDeadline time.Time
	writeFailed   bool

	mu sync.Mutex
	schedule
	paging paging
}

func newConnection(s *Server, socket net.Conn) *connection {
	c := &connection{server: s, socket: socket, stream: socket, in: bufio.NewReaderSize(socket, inputBufferSize)}
	c.lastActive = time.Now()
	if tcp, ok := socket.RemoteAddr().(*net.TCPAddr); ok {
		c.address = tcp.AddrPort().Addr().Unmap()
	}
	c.ctx = directory.WithOrigin(context.Background(), c.origin())
	return c
}

func (c *connection) origin() directory.Origin {
	return directory.Origin{Address: c.address, Protocol: "ldap"}
}

func (c *connection) start(ldaps bool) {
	if ldaps {
		if err := c.handshake(); err != nil {
			c.close(err)
			return
		}
	}
	c.rest()
}

// rest waits for the next request outside gldap's loop, whose buffers are most
// of what a connection costs.
func (c *connection) rest() {
	c.setReadTimeout(c.withinSession(c.server.cfg.Limits.IdleTimeout - c.quietFor()))
	if err := c.awaitInput(false); err != nil {
		c.close(err)
		return
	}
	c.read()
}

// read makes this goroutine the connection's reader.
func (c *connection) read() {
	c.watchForQuiet()
	err := c.runFront()
	for errors.Is(err, errRejected) {
		err = c.runFront()
	}
	switch {
	case errors.Is(err, errRelieved):
	case errors.Is(err, errQuiet):
		c.spare = nil
		go c.rest() // on a new, small stack
	default:
		c.close(err)
	}
}

// close ends the connection once its requests have ended. Only the reader calls it.
func (c *connection) close(cause error) {
	if !errors.Is(cause, errStopping) && !errors.Is(cause, errSessionEnded) {
		c.cancelSearches()
	}
	c.large.Release()
	c.awaitCalls()
	c.dropCaller()
	if d, ok := errors.AsType[*disconnection](cause); ok {
		c.notify(d)
		c.linger()
	}
	c.writeMu.Lock() // the last reply may still be on its way
	if !c.writeFailed {
		_ = c.stream.Close()
	}
	c.writeMu.Unlock()
	c.server.log.Debug("LDAP connection closed", "client", c.address, "cause", cause.Error())
	c.server.forget(c)
}

// notify sends a Notice of Disconnection.
func (c *connection) notify(d *disconnection) {
	notice := reply{code: d.reason.code, message: d.reason.message, name: oidDisconnection}
	c.writeMu.Lock()
	defer c.writeMu.Unlock()
	c.writeDeadline = time.Time{}
	_ = c.writeLocked(notice.append(nil, 0, tagExtendedResponse), min(noticeTimeout, c.server.cfg.Limits.WriteTimeout))
}

// linger discards what the client is still sending. To close over unread input
// would reset the connection, and the client might never see why it ended.
func (c *connection) linger() {
	pause := lingerPause
	if c.oversize {
		pause = lingerPauseOversize
		if half, ok := c.stream.(interface{ CloseWrite() error }); ok {
			_ = half.CloseWrite()
		}
	}
	for end := time.Now().Add(lingerMax); time.Now().Before(end); {
		if c.server.stopping.Load() {
			pause, end = lingerPause, time.Time{} // one last round
		}
		_ = c.socket.SetReadDeadline(time.Now().Add(pause))
		if n, _ := c.in.Discard(64 << 10); n == 0 {
			return
		}
	}
}

// dismiss has the reader end the connection, once the requests in flight are answered.
func (c *connection) dismiss(why *disconnection) {
	c.dismissed.Store(why)
	c.interrupt()
}

// ending says why the reader must take no more requests, or returns nil.
func (c *connection) ending() *disconnection {
	if c.server.stopping.Load() {
		return errStopping
	}
	return c.dismissed.Load()
}

// interrupt wakes the reader, so that it sees that the connection is ending.
func (c *connection) interrupt() { _ = c.socket.SetReadDeadline(time.Unix(1, 0)) }

// abort cancels every request and closes the socket. The reader clears up.
func (c *connection) abort() {
	c.mu.Lock()
	for _, call := range c.running {
		call.cancel()
	}
	c.mu.Unlock()
	_ = c.socket.Close()
}

// write sends whole messages.
func (c *connection) write(messages []byte) error {
	c.writeMu.Lock()
	defer c.writeMu.Unlock()
	return c.writeLocked(messages, c.server.cfg.Limits.WriteTimeout)
}

func (c *connection) writeLocked(messages []byte, timeout time.Duration) error {
	if c.writeFailed {
		return net.ErrClosed
	}
	// The slack spares a busy connection a timer change for each reply.
	if time.Until(c.writeDeadline) < timeout {
		c.writeDeadline = time.Now().Add(timeout).Add(timeout / 16)
		_ = c.socket.SetWriteDeadline(c.writeDeadline)
	}
	_, err := c.stream.Write(messages)
	if err != nil {
		if errors.Is(err, os.ErrDeadlineExceeded) {
			c.server.meters.refused[limitWrite]()
		}
		c.writeFailed = true
		c.cancelSearches()
		_ = c.socket.Close()
	}
	return err
}

// handshake puts TLS on the connection. No request may be running.
func (c *connection) handshake() error {
	c.writeMu.Lock()
	defer c.writeMu.Unlock()
	timeout := c.server.cfg.Limits.ReadTimeout
	c.setReadTimeout(timeout)
	c.writeDeadline = time.Time{}
	_ = c.socket.SetWriteDeadline(time.Now().Add(timeout))
	secured := tls.Server(c.socket, c.server.cfg.TLS)
	if err := secured.Handshake(); err != nil {
		if errors.Is(err, os.ErrDeadlineExceeded) && !c.server.stopping.Load() {
			c.server.meters.refused[limitRead]()
		}
		return err
	}
	c.stream = secured
	c.in.Reset(secured)
	c.secure.Store(true)
	return nil
}
