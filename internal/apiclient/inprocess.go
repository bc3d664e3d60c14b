package apiclient

import (
	"context"
	"net"
	"net/http"
	"sync"
)

// InProcess returns a client, and the listener that its connections arrive at.
// They are pipes: no socket is opened.
func InProcess() (*Client, net.Listener) {
	l := &pipes{arriving: make(chan net.Conn), closed: make(chan struct{})}
	return newClient("http://localhost", &http.Transport{DialContext: l.dial}), l
}

type pipes struct {
	arriving chan net.Conn
	closed   chan struct{}
	closing  sync.Once
}

func (l *pipes) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	near, far := net.Pipe()
	select {
	case l.arriving <- far:
		return near, nil
	case <-l.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (l *pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-l.arriving:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipes) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return nil
}

func (*pipes) Addr() net.Addr { return &net.UnixAddr{Net: "pipe", Name: "pipe"} }
