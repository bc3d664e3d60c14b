// Package ldapserver serves a directory over LDAP. It decides no rule: each
// request becomes one call of a Directory, and its error a result code.
//
// The Server owns the listeners. For each connection it runs gldap's request
// loop on a front (front.go), a net.Conn whose Read frames the next message,
// applies limits and ordering, and takes off the controls. Simple Bind, Add,
// Modify, Delete and Unbind then go to gldap's decoder and Mux (mux.go). The
// other operations, which gldap cannot decode in full, are answered before Read
// returns. Either way a request is a call (call.go), has one file, and is
// answered through reply.go. The table in controls.go lists the controls.
//
// One goroutine at a time is a connection's reader. It runs what the front
// answers itself, which spares a lookup all scheduling; when that takes long, a
// new goroutine takes over the reading (schedule.go), so that Abandon and other
// requests are still heard.
package ldapserver

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/budget"
	"example.com/ambit/internal/descriptors"
)

// Directory is what the server needs of a *directory.Directory. Its methods
// must be safe for concurrent use and return soon after their context ends.
type Directory interface {
	Bind(context.Context, directory.BindRequest) (*directory.Caller, error)
	WhoAmI(context.Context, *directory.Caller) (directory.Identity, error)
	Search(context.Context, *directory.Caller, directory.SearchRequest, func(*directory.Entry) error) (*directory.Cursor, error)
	Compare(context.Context, *directory.Caller, directory.CompareRequest) (bool, error)
	Add(context.Context, *directory.Caller, directory.AddRequest) error
	Modify(context.Context, *directory.Caller, directory.ModifyRequest) error
	Delete(context.Context, *directory.Caller, directory.DeleteRequest) error
	Rename(context.Context, *directory.Caller, directory.RenameRequest) error
	SetPassword(context.Context, *directory.Caller, directory.PasswordRequest) (string, error)
}

// Config configures a Server. Its zero value serves without TLS, under the default limits.
type Config struct {
	TLS                 *tls.Config // for StartTLS and ServeTLS
	Limits              Limits
	AllowPlainPasswords bool         // accept passwords without TLS from beyond loopback
	Logger              *slog.Logger // nil discards
	Observer            Observer     // nil for none
	Version             string       // the root DSE's vendorVersion
}

// Server is an LDAP server. It may serve several listeners, which share its limits.
type Server struct {
	dir     Directory
	cfg     Config
	log     *slog.Logger
	meters  *meters
	router  *router
	rootDSE []directory.Attribute

	boundLarge, unboundLarge budget.Budget

	requests   atomic.Int64 // in flight
	persisting atomic.Int64 // those of them that are searches that persist
	stopping   atomic.Bool
	stop       chan struct{} // closed when stopping is set
	drained    chan struct{} // closed when the last connection has ended after that

	mu          sync.Mutex
	listeners   map[net.Listener]struct{}
	connections map[*connection]struct{}
}

// New returns a server of d.
func New(d Directory, cfg Config) (*Server, error) {
	if d == nil {
		return nil, errors.New("an LDAP server needs a directory")
	}
	if err := cfg.Limits.complete(); err != nil {
		return nil, err
	}
	if cfg.Logger == nil {
		cfg.Logger = slog.New(slog.DiscardHandler)
	}
	router, err := newRouter(cfg.Limits.MaxMessageElements)
	if err != nil {
		return nil, fmt.Errorf("routing LDAP operations: %w", err)
	}
	return &Server{
		dir:          d,
		cfg:          cfg,
		log:          cfg.Logger,
		meters:       newMeters(cfg.Observer),
		router:       router,
		rootDSE:      rootDSE(cfg),
		boundLarge:   budget.Budget{Size: boundLargeBytes},
		unboundLarge: budget.Budget{Size: unboundLargeBytes},
		stop:         make(chan struct{}),
		drained:      make(chan struct{}),
		listeners:    map[net.Listener]struct{}{},
		connections:  map[*connection]struct{}{},
	}, nil
}

// Serve serves LDAP, with StartTLS, on l and closes it. It returns nil after Shutdown.
func (s *Server) Serve(l net.Listener) error { return s.serve(l, false) }

// ServeTLS is like Serve for LDAPS. l is a plain listener: the server does the handshakes.
func (s *Server) ServeTLS(l net.Listener) error {
	if s.cfg.TLS == nil {
		return errors.Join(errors.New("LDAPS needs a TLS configuration"), l.Close())
	}
	return s.serve(l, true)
}

func (s *Server) serve(l net.Listener, ldaps bool) error {
	s.mu.Lock()
	s.listeners[l] = struct{}{}
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		delete(s.listeners, l)
		s.mu.Unlock()
		_ = l.Close()
	}()

	var pause time.Duration
	for !s.stopping.Load() {
		socket, err := l.Accept()
		switch {
		case err == nil:
			pause = 0
			s.welcome(socket, ldaps)
		case s.stopping.Load():
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("accepting LDAP connections: %w", err)
		default: // such as being out of descriptors, which passes
			pause = min(max(2*pause, 5*time.Millisecond), time.Second)
			s.meters.refused[limitAccept]()
			s.log.Warn("cannot accept a connection", "address", l.Addr().String(), "error", err, "retry_in", pause)
			select {
			case <-time.After(pause):
			case <-s.stop:
			}
		}
	}
	return nil
}

func (s *Server) welcome(socket net.Conn, ldaps bool) {
	c := newConnection(s, socket)
	refusal := s.register(c)
	if refusal == nil {
		s.meters.observer.Connected()
		go c.start(ldaps)
		return
	}
	// The notice fits a new socket's buffer. An LDAPS client could read it only
	// after a handshake, which is more than a refusal may cost.
	if !ldaps {
		c.notify(refusal)
	}
	_ = socket.Close()
}

func (s *Server) register(c *connection) *disconnection {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping.Load() {
		return errStopping
	}
	if limit := s.cfg.Limits.MaxConnections; len(s.connections) >= limit {
		return &disconnection{s.exceeded(limitConnections, busy, "the server has its limit of %d connections", limit)}
	}
	if descriptors.Crowds(c.socket) {
		return &disconnection{s.exceeded(limitAccept, busy, "the server is short of file descriptors")}
	}
	s.connections[c] = struct{}{}
	return nil
}

func (s *Server) forget(c *connection) {
	s.meters.observer.Disconnected()
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.connections, c)
	if s.stopping.Load() && len(s.connections) == 0 {
		close(s.drained)
	}
}

// Shutdown closes the listeners, lets running requests finish, and ends each
// connection with a Notice of Disconnection. If ctx ends first, it cancels the
// requests, closes the connections and returns ctx's error.
func (s *Server) Shutdown(ctx context.Context) error {
	s.beginShutdown()
	select {
	case <-s.drained:
		return nil
	case <-ctx.Done():
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.connections) == 0 {
		return nil
	}
	for c := range s.connections {
		c.abort()
	}
	return ctx.Err()
}

func (s *Server) beginShutdown() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping.Swap(true) {
		return
	}
	close(s.stop)
	for l := range s.listeners {
		_ = l.Close()
	}
	for c := range s.connections {
		c.interrupt()
	}
	if len(s.connections) == 0 {
		close(s.drained)
	}
}
