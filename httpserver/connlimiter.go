package httpserver

import (
	queue "container/list"
	"sync"
)

// connLimiter counts the open connections. When they are too many, the one that has
// waited longest for a request gives way, so that silent ones shut nobody out.
type connLimiter struct {
	mu      sync.Mutex
	room    int
	waiting queue.List // of *connection, the longest first
}

// seat is a connection's state in its connLimiter, under connLimiter.mu.
type seat struct {
	waiting *queue.Element
	gone    bool
}

// join reports whether there is room for a new connection.
func (all *connLimiter) join(c *connection) bool {
	all.mu.Lock()
	defer all.mu.Unlock()
	if first := all.waiting.Front(); all.room == 0 && first != nil {
		oldest := first.Value.(*connection)
		all.remove(oldest)
		go oldest.Conn.Close() // which waits for its reader
	}
	if all.room == 0 {
		return false
	}
	all.room--
	c.waiting = all.waiting.PushBack(c)
	return true
}

func (all *connLimiter) leave(c *connection) {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.remove(c)
}

func (all *connLimiter) remove(c *connection) {
	if !c.gone {
		all.unlist(c)
		c.gone = true
		all.room++
	}
}

func (all *connLimiter) unlist(c *connection) {
	if c.waiting != nil {
		all.waiting.Remove(c.waiting)
		c.waiting = nil
	}
}

// setWaiting says whether the server is waiting for the client, or working for it.
func (c *connection) setWaiting(waiting bool) {
	c.connLimiter.mu.Lock()
	defer c.connLimiter.mu.Unlock()
	c.connLimiter.unlist(c)
	if waiting && !c.gone {
		c.waiting = c.connLimiter.waiting.PushBack(c)
	}
}
