package upstream

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-ldap/ldap/v3"
)

// lookupPause keeps a wrong lookup password from being sent with every bind, which would lock that account.
const lookupPause = time.Minute

// server is one URL. Users' binds have connections of their own: on some
// servers a failed bind leaves the identity before it in force.
type server struct {
	url, address string
	config       *Config
	tls          *tls.Config // nil for none
	startTLS     bool

	lookups, binds *pool
	rejected       atomic.Pointer[lookupRejectedError]
}

type lookupRejectedError struct {
	at     time.Time
	reason *Refusal
}

func (e *lookupRejectedError) Error() string {
	return "the lookup account was refused: " + e.reason.Error()
}

// CheckURL says what is wrong with a server's URL, without repeating it: it may hold a password.
func CheckURL(text string) error {
	_, err := parseURL(text)
	return err
}

func parseURL(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "ldap" && u.Scheme != "ldaps" || u.Hostname() == "" ||
		u.User != nil || strings.Trim(u.Path, "/") != "" || u.RawQuery != "" {
		return nil, errors.New("want ldaps://HOST[:PORT] or ldap://HOST[:PORT], with nothing more")
	}
	return u, nil
}

func newServer(text string, config *Config, trust *tls.Config) (*server, error) {
	u, err := parseURL(text)
	if err != nil {
		return nil, err
	}
	s := &server{url: text, config: config, tls: trust.Clone(), startTLS: u.Scheme == "ldap"}
	s.tls.ServerName = u.Hostname()
	port := "636"
	if s.startTLS {
		port = "389"
		if ip, _ := netip.ParseAddr(u.Hostname()); len(config.CA) == 0 && (ip.IsLoopback() || u.Hostname() == "localhost") {
			s.tls, s.startTLS = nil, false
		}
	}
	s.address = net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port))
	s.lookups, s.binds = newPool(s.dialLookup, config.Timeout), newPool(s.dial, config.Timeout)
	return s, nil
}

// conn is a connection. One of the lookup account knows its server's root DSE.
type conn struct {
	*ldap.Conn
	socket net.Conn
	root   rootDSE
}

// close takes the socket first, so that nothing waits for a server that is gone.
func (c *conn) close() {
	c.socket.Close()
	c.Close()
}

// interruptible runs op, and breaks the connection if ctx ends first.
func (c *conn) interruptible(ctx context.Context, op func(*conn) error) error {
	defer context.AfterFunc(ctx, func() { c.socket.Close() })()
	return op(c)
}

func (s *server) dial(ctx context.Context) (*conn, error) {
	ctx, cancel := context.WithTimeout(ctx, s.config.Timeout)
	defer cancel()
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", s.address)
	if err != nil {
		return nil, err
	}
	stream, secured := socket, s.tls != nil && !s.startTLS
	if secured {
		client := tls.Client(socket, s.tls)
		if err := client.HandshakeContext(ctx); err != nil {
			socket.Close()
			return nil, fmt.Errorf("TLS: %w", err)
		}
		stream = client
	}
	c := &conn{Conn: ldap.NewConn(stream, secured), socket: socket}
	c.SetTimeout(s.config.Timeout)
	c.Start()
	if s.startTLS {
		if err := c.interruptible(ctx, func(c *conn) error { return c.StartTLS(s.tls) }); err != nil {
			c.close()
			return nil, fmt.Errorf("StartTLS: %w", err)
		}
	}
	return c, nil
}

func (s *server) dialLookup(ctx context.Context) (*conn, error) {
	if last := s.rejected.Load(); last != nil && time.Since(last.at) < lookupPause {
		return nil, last
	}
	c, err := s.dial(ctx)
	if err != nil {
		return nil, err
	}
	err = c.interruptible(ctx, func(c *conn) error {
		if err := c.bind(s.config.BindDN, s.config.BindPassword); err != nil {
			return err
		}
		return c.readRoot()
	})
	if reason, ok := errors.AsType[*Refusal](err); ok {
		// This is no answer about the user who is waiting.
		rejected := &lookupRejectedError{time.Now(), reason}
		s.rejected.Store(rejected)
		err = rejected
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}
