// Package upstream is the client of an Active Directory, or of a plain LDAP
// server, that backs a domain. It knows nothing of the store.
//
// Objects are known by their GUID, never by their name. [Client.List] lists the
// users, groups and OUs below the base, and [Client.Fetch] reads those that have
// changed. [Client.Snapshot] does both in memory. [Client.Authenticate] and [Client.ChangePassword]
// act on one account, and [Client.Check] explains a configuration that fails.
//
// There are three outcomes: success, a [*Refusal], which is the upstream's answer
// about the account, and any other error, which says nothing about the account.
// Referrals are never followed, so a password goes only to a configured server.
package upstream

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/go-ldap/ldap/v3"
)

// defaultTimeout bounds a connection attempt, and each request.
const defaultTimeout = 10 * time.Second

// Config says where an upstream is and how to read it.
type Config struct {
	// URLs are tried in order. ldap:// uses StartTLS, except to a loopback address with no CA.
	URLs         []string
	CA           []byte // PEM; empty trusts the system's roots
	BaseDN       string
	BindDN       string // the lookup account
	BindPassword string
	Timeout      time.Duration
	Attributes   []string // to read beside the usual ones

	// Observe, if set, is told of each call. Both names are constants of this package.
	Observe func(operation, outcome string, took time.Duration)
}

// Client talks to one upstream. It is safe for concurrent use.
type Client struct {
	config    Config
	base      *ldap.DN
	servers   []*server
	preferred atomic.Int32 // the server that answered last
	down      atomic.Bool
}

// New checks a configuration and connects to nothing yet.
func New(config Config) (*Client, error) {
	config.Timeout = cmp.Or(config.Timeout, defaultTimeout)
	base, err := ldap.ParseDN(config.BaseDN)
	switch {
	case err != nil || len(base.RDNs) == 0:
		return nil, fmt.Errorf("the base %q is not a DN", config.BaseDN)
	case len(config.URLs) == 0:
		return nil, errors.New("there is no URL")
	case config.BindDN == "" || config.BindPassword == "":
		return nil, errors.New("the lookup account needs a name and a password")
	}
	trust := &tls.Config{MinVersion: tls.VersionTLS12}
	if len(config.CA) > 0 {
		trust.RootCAs = x509.NewCertPool()
		if !trust.RootCAs.AppendCertsFromPEM(config.CA) {
			return nil, errors.New("the CA file holds no PEM certificate; convert a binary one with: openssl x509 -inform der")
		}
	}
	c := &Client{config: config, base: base}
	for _, text := range config.URLs {
		s, err := newServer(text, &c.config, trust)
		if err != nil {
			return nil, err
		}
		c.servers = append(c.servers, s)
	}
	c.down.Store(true)
	return c, nil
}

// Close closes the connections. Calls that are running close theirs when they end.
func (c *Client) Close() {
	for _, s := range c.servers {
		s.lookups.close()
		s.binds.close()
	}
}

// Up reports whether a server answered the latest call.
func (c *Client) Up() bool { return !c.down.Load() }

// Ping finds out whether a server answers the lookup account.
func (c *Client) Ping(ctx context.Context) error {
	return c.call(ctx, "lookup", func(s *server) error { return s.lookUp(ctx, (*conn).ping) })
}

// final is a failure after which no other server may be tried.
type final struct{ error }

// errAbsent is one server's word that it lacks an account. It may be behind, so the others are asked too.
var errAbsent = errors.New("the server does not have the account")

// call runs op on one server after another, until one answers.
func (c *Client) call(ctx context.Context, operation string, op func(*server) error) error {
	return c.observe(ctx, operation, func() error { return c.failOver(ctx, op) })
}

func (c *Client) observe(ctx context.Context, operation string, run func() error) error {
	began := time.Now()
	err := run()
	if ctx.Err() != nil && err != nil {
		return ctx.Err()
	}
	outcome := "success"
	if isRefusal(err) {
		outcome = "refused"
	} else if err != nil {
		outcome = "unavailable"
	}
	c.down.Store(err != nil && !isRefusal(err))
	if c.config.Observe != nil {
		c.config.Observe(operation, outcome, time.Since(began))
	}
	return err
}

func (c *Client) failOver(ctx context.Context, op func(*server) error) error {
	var failures []error
	first, absent := int(c.preferred.Load()), false
	for n := range c.servers {
		i := (first + n) % len(c.servers)
		err := op(c.servers[i])
		switch {
		case err == nil || isRefusal(err):
			c.preferred.Store(int32(i))
			return err
		case errors.Is(err, errAbsent):
			absent = true
			continue
		case ctx.Err() != nil:
			return err
		}
		failures = append(failures, fmt.Errorf("%s: %w", c.servers[i].url, err))
		if errors.As(err, new(final)) {
			c.preferred.Store(int32((i + 1) % len(c.servers))) // for the next call
			return errors.Join(failures...)
		}
	}
	if absent {
		return &Refusal{WrongPassword}
	}
	return errors.Join(failures...)
}
