package ldapserver

import (
	"context"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/budget"
)

// call is one request, from its arrival to its reply.
type call struct {
	message
	server  *Server
	conn    *connection
	caller  *directory.Caller
	started time.Time
	reply   reply   // handlers add values and controls; setResult adds a failure
	out     *output // nil until there is something to send

	large      budget.Share
	timeLimit  time.Duration // of a search
	unicodePwd bool          // the write names that attribute

	// These pass to the connection's next call, unless this one is cancelled.
	ctx    context.Context
	cancel context.CancelFunc
	emit   func(*directory.Entry) error // sendEntry
}

func (c *connection) newCall(m message) *call {
	next := c.spare
	c.spare = nil
	if next == nil {
		next = new(call)
		next.ctx, next.cancel = context.WithCancel(c.ctx)
		next.emit = next.sendEntry
	}
	next.message, next.server, next.conn = m, c.server, c
	next.caller, next.started = c.caller.Load(), time.Now()
	next.large, c.large = c.large, budget.Share{}
	return next
}

// recycle keeps a finished call for the next request. Only the reader calls it.
func (c *connection) recycle(done *call) {
	if done.ctx.Err() == nil {
		*done = call{ctx: done.ctx, cancel: done.cancel, emit: done.emit}
		c.spare = done
	}
}

// protect runs a handler, and turns its panic into an error.
func (c *call) protect(handle func(*call) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.server.panicked(cause)
			err = errInternal
		}
	}()
	return handle(c)
}

func (c *call) output() *output {
	if c.out == nil {
		c.out = outputs.Get().(*output)
	}
	return c.out
}

// finish ends the call with the outcome err, and sends what is left in one write.
func (c *call) finish(err error) {
	tag := operations[c.op].reply
	switch {
	case c.ctx.Err() != nil:
		c.reply.code, tag = canceled, 0
	case reasonOf(err) == directory.SessionEnded:
		// A daemon takes a refusal for the answer, but repeats its request when the connection closes.
		c.reply.code, tag = unavailable, 0
		c.conn.dismiss(errSessionEnded)
	default:
		c.setResult(err)
	}
	c.large.Release()
	took := time.Since(c.started)
	c.server.meters.recorder(c.op, c.reply.code)(took)

	out := c.output()
	defer out.recycle()
	if tag == 0 {
		c.conn.retire(c, c.started.Add(took))
		return
	}
	out.buf = c.reply.append(out.buf, c.id, tag)

	// A client that has the reply must find the call gone, and whatever waits
	// for the call must come after the reply. Retiring under writeMu gives both.
	c.conn.writeMu.Lock()
	defer c.conn.writeMu.Unlock()
	c.conn.retire(c, c.started.Add(took))
	_ = c.conn.writeLocked(out.buf, c.server.cfg.Limits.WriteTimeout) // a failure closes the connection
}
