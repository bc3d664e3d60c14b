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

// use runs op on a connection. One that has lain idle may have died unnoticed, so op may run twice.
func (p *pool) use(ctx context.Context, op func(*conn) error) error {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-time.After(p.timeout):
		return errors.New("every connection is waiting for an answer")
	case <-ctx.Done():
		return ctx.Err()
	}
	if c := p.take(); c != nil {
		if err := p.run(ctx, c, op); answered(err) || ctx.Err() != nil {
			return err
		}
		p.drain()
	}
	c, err := p.dial(ctx)
	if err != nil {
		return err
	}
	return p.run(ctx, c, op)
}

// answered reports whether the server had its say, so that the connection is sound.
func answered(err error) bool {
	result, ok := errors.AsType[*ldap.Error](err)
	return err == nil || isRefusal(err) || ok && result.ResultCode < ldap.ErrorNetwork
}

func (p *pool) run(ctx context.Context, c *conn, op func(*conn) error) error {
	err := c.interruptible(ctx, op)
	p.mu.Lock()
	keep := (err == nil || isRefusal(err)) && ctx.Err() == nil && !p.closed
	if keep {
		p.idle = append(p.idle, c)
	}
	p.mu.Unlock()
	if !keep {
		c.close()
	}
	return err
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
