package httpserver

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"runtime/debug"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/budget"
)

// call is one request on its way to a reply.
type call struct {
	server *Server
	route  string
	w      *response
	r      *http.Request
	ctx    context.Context
	origin directory.Origin
	secure bool // it came over TLS

	body    []byte
	large   budget.Share // of the body
	caller  *directory.Caller
	session bool // the caller came from a logon
	ownBind bool // the caller lasts for this request alone

	generated string // a secret for the receipt, if the write waits for approval
}

// response notes the status, and gives each write its own time.
type response struct {
	http.ResponseWriter
	status int
}

func (w *response) WriteHeader(status int) {
	w.status = status
	w.renewDeadline()
	w.ResponseWriter.WriteHeader(status)
}

func (w *response) Write(p []byte) (int, error) {
	w.status = cmp.Or(w.status, http.StatusOK)
	w.renewDeadline()
	return w.ResponseWriter.Write(p)
}

func (w *response) renewDeadline() {
	// It fails only on a closed connection, as the write then does.
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(writeTimeout))
}

// serve wraps a handler in what every request gets.
func (s *Server) serve(route string, handle func(*call) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		began, c := time.Now(), s.newCall(route, w, r)
		connectionOf(r).setWaiting(false)
		defer connectionOf(r).setWaiting(true)
		defer c.large.Release()
		err := c.recoverPanic(handle)
		if c.ownBind {
			c.caller.Close()
		}
		status, begun := cmp.Or(c.w.status, http.StatusOK), c.w.status != 0
		if err != nil {
			status = c.conclude(err)
		}
		s.cfg.Observer.Served(route, status, time.Since(began))
		s.cfg.Logger.Debug("HTTP request", "route", route, "client", c.origin.Address, "status", status)
		if err != nil && begun {
			panic(http.ErrAbortHandler) // half a reply must not pass for a whole one
		}
	}
}

func (s *Server) newCall(route string, w http.ResponseWriter, r *http.Request) *call {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // a peer with no IP address is not loopback
	origin := directory.Origin{Address: peer.Addr().Unmap(), Protocol: "http"}
	return &call{
		server: s, route: route, w: &response{ResponseWriter: w}, r: r,
		ctx: directory.WithOrigin(r.Context(), origin), origin: origin, secure: connectionOf(r).secure.Load() != nil,
	}
}

// recoverPanic makes a panic cost one request.
func (c *call) recoverPanic(handle func(*call) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.server.cfg.Observer.Panicked()
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return handle(c)
}

func (c *call) beginJSON(status int) {
	c.w.Header().Set("Content-Type", "application/json")
	c.w.Header().Set("Cache-Control", "no-store")
	c.w.WriteHeader(status)
}

// reply sends body as JSON.
func (c *call) reply(status int, body any) error {
	text, err := json.Marshal(body)
	if err != nil {
		return err
	}
	c.beginJSON(status)
	return c.send(append(text, '\n'))
}

var errClientGone = errors.New("the client has gone")

func (c *call) send(text []byte) error {
	if _, err := c.w.Write(text); err != nil {
		return errClientGone
	}
	return nil
}

// answer replies with what the directory returned, unless that was an error.
func (c *call) answer(body any, err error) error {
	if err != nil {
		return err
	}
	return c.reply(http.StatusOK, body)
}

// done replies to a write that has nothing to tell, unless it failed.
func (c *call) done(err error) error {
	if err == nil {
		c.w.Header().Set("Cache-Control", "no-store")
		c.w.WriteHeader(http.StatusNoContent)
	}
	return err
}

// list makes an empty list [] in JSON, not null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
