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
)

// lookupPause keeps a wrong lookup password from being sent with every bind, which would lock that account.
const lookupPause = time.Minute

// trustedIdleTime is how long a connection is taken to be alive after its last answer.
const trustedIdleTime = time.Second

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

// RejectsLookup reports whether a server has answered, and refused the lookup account.
func RejectsLookup(err error) bool {
	rejected, _ := errors.AsType[*lookupRejectedError](err)
	return rejected != nil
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

const oidStartTLS = "1.3.6.1.4.1.1466.20037"

func (s *server) dial(ctx context.Context) (*conn, error) {
	ctx, cancel := context.WithTimeout(ctx, s.config.Timeout)
	defer cancel()
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", s.address)
	if err != nil {
		return nil, err
	}
	c := &conn{socket: socket, timeout: s.config.Timeout, lower: map[string]string{}}
	c.setStream(socket)
	if s.tls == nil {
		return c, nil
	}
	step, secured := "TLS", tls.Client(socket, s.tls)
	if s.startTLS {
		step, err = "StartTLS", c.interruptible(ctx, func(c *conn) error { return c.extended(oidStartTLS, nil) })
	}
	if err == nil {
		err = secured.HandshakeContext(ctx)
	}
	if err != nil {
		c.close()
		return nil, fmt.Errorf("%s: %w", step, err)
	}
	c.setStream(secured) // which drops whatever was sent ahead in the clear
	return c, nil
}

// lookUp runs op on a connection of the lookup account. One that has lain idle may have died unnoticed, so op may run twice.
func (s *server) lookUp(ctx context.Context, op func(*conn) error) error {
	return s.lookups.use(ctx, func(c *conn, reused bool) (again bool, err error) {
		err = op(c)
		if answered(err) {
			return false, err
		}
		s.binds.drain() // they are likely to have died too
		return reused, err
	})
}

// bindOnce has a password checked, and never sends it twice. So it first makes sure of a connection that has lain idle.
func (s *server) bindOnce(ctx context.Context, name, password string) error {
	return s.binds.use(ctx, func(c *conn, reused bool) (again bool, err error) {
		if reused && time.Since(c.idleSince) > trustedIdleTime {
			if err := c.ping(); !answered(err) {
				return true, err
			}
		}
		return false, c.bind(name, password)
	})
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
	} else if lost, ok := errors.AsType[final](err); ok {
		err = lost.error // no user's password is at stake
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}
