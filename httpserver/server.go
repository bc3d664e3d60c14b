// Package httpserver is the JSON API, and the server that carries it and the
// console. It is a sibling of ldapserver: it decides nothing, and hands each
// request with its Caller to the directory.
//
// routes.go lists every route, and a test holds that list against openapi.yaml.
// A request passes call.go (limits, panics, metrics) and credentials.go (who is
// asking), and then reaches its handler, in a file for each group of routes. A
// handler decodes, calls the directory, and replies or returns the error;
// status.go alone turns errors into replies.
//
// soap.go puts the same credentials and limits before the SOAP front end.
//
// One address serves both TLS and plain HTTP (listener.go). Without TLS,
// credentials are accepted from loopback only.
package httpserver

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"example.com/ambit/directory"
)

const (
	headerTimeout = 10 * time.Second // includes the TLS handshake
	readTimeout   = time.Minute
	writeTimeout  = time.Minute // renewed for each piece of a reply
	idleTimeout   = 2 * time.Minute
)

// Config configures a Server. The zero value serves the API without TLS.
type Config struct {
	TLS                 *tls.Config
	AllowPlainPasswords bool         // from beyond loopback
	Console             http.Handler // serves every path outside the API
	Logger              *slog.Logger
	Observer            Observer
	Version             string
}

// Observer is told what is worth counting. Its methods must not block. A route
// is a constant of this package, never text from a request.
type Observer interface {
	Served(route string, status int, took time.Duration)
	Panicked()
}

type unobserved struct{}

func (unobserved) Served(string, int, time.Duration) {}
func (unobserved) Panicked()                         {}

// Server serves one directory over HTTP.
type Server struct {
	dir     service
	cfg     Config
	http    *http.Server
	cursors cursors
	imports chan struct{} // one value for each that runs

	// vouch, where it is set, names the caller in place of any credential.
	vouch func(*http.Request) *directory.Caller
}

// New returns a server that does not listen yet.
func New(d *directory.Directory, cfg Config) *Server {
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler))
	if cfg.Observer == nil {
		cfg.Observer = unobserved{}
	}
	s := &Server{dir: d, cfg: cfg, imports: make(chan struct{}, maxImports)}
	s.http = &http.Server{
		Handler:           s.handler(routes()),
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    32 << 10,
		ConnContext:       withConnection,
		ErrorLog:          slog.NewLogLogger(cfg.Logger.With("service", "http").Handler(), slog.LevelWarn),
	}
	return s
}

// NewForOwner returns a server that takes every request as coming from whoever
// holds the files. It vouches only for connections made by net.Pipe or to a Unix
// socket, which the caller must keep from everybody else.
func NewForOwner(d *directory.Directory, cfg Config) *Server {
	s := New(d, cfg)
	s.vouch = func(r *http.Request) *directory.Caller {
		if network := connectionOf(r).LocalAddr().Network(); network != "pipe" && network != "unix" {
			return nil
		}
		return d.Owner()
	}
	return s
}

// Serve answers the connections of l, with TLS or without. It returns nil after Shutdown.
func (s *Server) Serve(l net.Listener) error {
	if err := s.http.Serve(newListener(l, s.cfg.TLS, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Shutdown lets running requests finish until ctx ends, and then closes every connection.
func (s *Server) Shutdown(ctx context.Context) error {
	defer s.http.Close()
	return s.http.Shutdown(ctx)
}
