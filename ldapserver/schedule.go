package ldapserver

import (
	"slices"
	"time"
)

const (
	// inlinePatience is how long a call may keep the reader from reading.
	inlinePatience = 10 * time.Millisecond

	// slotPatience is how long a connection at its limit waits for one of its
	// calls to end, so that a client that pipelines is slowed and not refused.
	slotPatience = 250 * time.Millisecond
)

// schedule tracks a connection's calls in flight, under connection.mu.
type schedule struct {
	running    []*call
	lastActive time.Time
	retired    chan struct{} // closed when a call ends, if the reader waits for that
	stuck      bool          // slotPatience ran out, and no call has ended since

	inline   *call // what the reader is running
	watchdog *time.Timer
	watching bool // the watchdog is set
}

// runInline runs a call on the reader. It returns errRelieved if that took so
// long that another goroutine is the reader now.
func (c *connection) runInline(call *call, handle func(*call) error) error {
	if err := c.admit(call, true); err != nil {
		call.finish(err)
		return nil
	}
	call.finish(call.protect(handle))

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.inline != call {
		return errRelieved
	}
	c.inline = nil
	c.recycle(call)
	return nil
}

// watch sets the watchdog. It is never stopped, so a run of quick calls costs
// one timer each inlinePatience and not one each call.
func (c *connection) watch(after time.Duration) {
	c.watching = true
	if c.watchdog == nil {
		c.watchdog = time.AfterFunc(after, c.relieveSlowReader)
	} else {
		c.watchdog.Reset(after)
	}
}

func (c *connection) relieveSlowReader() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.watching = false
	if c.inline == nil {
		return
	}
	if left := inlinePatience - time.Since(c.inline.started); left > 0 {
		c.watch(left)
		return
	}
	c.inline = nil
	go c.read()
}

// admit counts a call as in flight, or refuses it.
func (c *connection) admit(call *call, inline bool) error {
	limits := &c.server.cfg.Limits
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.running) >= limits.MaxRequestsPerConnection && !c.stuck {
		c.awaitRetirement(time.After(slotPatience))
	}
	if len(c.running) >= limits.MaxRequestsPerConnection {
		c.stuck = true
		return c.server.exceeded(limitRequestsPerConnection, busy, "the connection has its limit of %d requests in flight", len(c.running))
	}
	// The last quarter is for connections with nothing in flight, so that a few
	// that pipeline and do not read cannot shut the others out.
	room := limits.MaxRequests
	if len(c.running) > 0 {
		room -= room / 4
	}
	if c.server.requests.Add(1) > int64(room) {
		c.server.requests.Add(-1)
		return c.server.exceeded(limitRequests, busy, "the server has too many requests in flight")
	}
	c.running = append(c.running, call)
	if inline {
		c.inline = call
		if !c.watching {
			c.watch(inlinePatience)
		}
	}
	return nil
}

// retire notes the end of a call, whether it was admitted or not.
func (c *connection) retire(call *call, now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastActive = now
	i := slices.Index(c.running, call)
	if i < 0 {
		return
	}
	c.running = slices.Delete(c.running, i, i+1)
	c.server.requests.Add(-1)
	c.stuck = false
	if c.retired != nil {
		close(c.retired)
		c.retired = nil
	}
}

// awaitRetirement gives up mu until a call ends or the timeout comes.
func (c *connection) awaitRetirement(timeout <-chan time.Time) {
	retired := make(chan struct{})
	c.retired = retired
	c.mu.Unlock()
	select {
	case <-retired:
	case <-timeout:
	}
	c.mu.Lock()
}

// awaitCalls waits until nothing is in flight. Only the reader calls it.
func (c *connection) awaitCalls() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.running) > 0 {
		c.awaitRetirement(nil)
	}
}

func (c *connection) hasCalls() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.running) > 0
}

// quietFor returns how long nothing has been in flight.
func (c *connection) quietFor() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.running) > 0 {
		return 0
	}
	return time.Since(c.lastActive)
}

// cancelSearches is for a client that has left. Its writes still run to their end.
func (c *connection) cancelSearches() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, call := range c.running {
		if call.op == opSearch {
			call.cancel()
		}
	}
}
