package upstream

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/go-ldap/ldap/v3"
)

// poolSize bounds the connections of one kind to one server.
const poolSize = 16

type pool struct {
	dial    func(context.Context) (*conn, error)
	timeout time.Duration
	slots   chan struct{}

	mu     sync.Mutex
	idle   []*conn
	closed bool
}

func newPool(dial func(context.Context) (*conn, error), timeout time.Duration) *pool {
	return &pool{dial: dial, timeout: timeout, slots: make(chan struct{}, poolSize)}
}

// use runs op on a connection. If op asks to run again, the idle connections are dropped and it gets a new one.
func (p *pool) use(ctx context.Context, op func(c *conn, reused bool) (again bool, err error)) (err error) {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-time.After(p.timeout):
		return errors.New("every connection is waiting for an answer")
	case <-ctx.Done():
		return ctx.Err()
	}
	for c := p.take(); ; c = nil {
		again, reused := false, c != nil
		if !reused {
			if c, err = p.dial(ctx); err != nil {
				return err
			}
		}
		err = c.interruptible(ctx, func(c *conn) (err error) {
			again, err = op(c, reused)
			return err
		})
		p.release(c, (err == nil || isRefusal(err)) && ctx.Err() == nil)
		if !again || ctx.Err() != nil {
			return err
		}
		p.drain()
	}
}

// answered reports whether the server had its say.
func answered(err error) bool {
	return err == nil || isRefusal(err) || errors.As(err, new(*ldap.Error))
}

func (p *pool) release(c *conn, sound bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !sound || p.closed {
		c.close()
		return
	}
	c.idleSince, p.idle = time.Now(), append(p.idle, c)
}

func (p *pool) take() (c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		c, p.idle = p.idle[last], p.idle[:last]
	}
	return c
}

func (p *pool) drain() {
	for c := p.take(); c != nil; c = p.take() {
		c.close()
	}
}

func (p *pool) close() {
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.drain()
}
