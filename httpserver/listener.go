package httpserver

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"sync/atomic"

	"example.com/ambit/internal/descriptors"
)

const (
	maxConnections = 4096

	// tlsHandshake is the first byte from a TLS client. No HTTP method begins with it.
	tlsHandshake = 0x16
)

// listener hands out connections that may turn out to speak TLS, and closes
// those that are too many.
type listener struct {
	net.Listener
	tls         *tls.Config
	connLimiter connLimiter
}

func newListener(l net.Listener, config *tls.Config, limit int) *listener {
	return &listener{l, config, connLimiter{room: limit}}
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		raw, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if c := (&connection{Conn: raw, config: l.tls, connLimiter: &l.connLimiter}); !descriptors.Crowds(raw) && l.connLimiter.join(c) {
			return c, nil
		}
		raw.Close()
	}
}

// connection chooses between TLS and plain text in its first Read, which runs
// in its own goroutine and under the deadline for the request's header.
type connection struct {
	net.Conn
	config      *tls.Config
	connLimiter *connLimiter
	seat

	chosen bool
	secure atomic.Pointer[tls.Conn]
}

func (c *connection) Read(p []byte) (int, error) {
	if c.chosen || c.config == nil || len(p) == 0 {
		return c.stream().Read(p)
	}
	if _, err := io.ReadFull(c.Conn, p[:1]); err != nil {
		return 0, err
	}
	c.chosen = true
	if p[0] != tlsHandshake {
		return 1, nil
	}
	c.secure.Store(tls.Server(&handshake{Conn: c.Conn}, c.config))
	return c.stream().Read(p)
}

func (c *connection) stream() net.Conn {
	if secure := c.secure.Load(); secure != nil {
		return secure
	}
	return c.Conn
}

func (c *connection) Write(p []byte) (int, error) { return c.stream().Write(p) }

func (c *connection) Close() error {
	c.connLimiter.leave(c)
	return c.stream().Close()
}

// CloseWrite lets net/http get a refusal through to a client that is still sending.
func (c *connection) CloseWrite() error {
	if half, ok := c.stream().(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return nil
}

// handshake gives back the byte that showed a connection to be TLS.
type handshake struct {
	net.Conn
	begun bool
}

func (h *handshake) Read(p []byte) (int, error) {
	if h.begun || len(p) == 0 {
		return h.Conn.Read(p)
	}
	h.begun, p[0] = true, tlsHandshake
	return 1, nil
}

type connectionKey struct{}

func withConnection(ctx context.Context, c net.Conn) context.Context {
	return context.WithValue(ctx, connectionKey{}, c)
}

func connectionOf(r *http.Request) *connection {
	c, _ := r.Context().Value(connectionKey{}).(*connection)
	return c
}
