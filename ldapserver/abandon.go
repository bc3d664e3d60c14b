package ldapserver

import "example.com/ambit/internal/ber"

// abandon stops a search. Other operations finish and are answered, as RFC 4511
// allows: a client should learn whether its write was made.
func (c *call) abandon() error {
	id, ok := ber.ParseInt(c.body)
	if !ok {
		return c.malformed()
	}
	c.conn.mu.Lock()
	defer c.conn.mu.Unlock()
	for _, target := range c.conn.running {
		if target.id == id && target.op == opSearch {
			target.cancel()
		}
	}
	c.conn.paging.abandon(id)
	return nil
}
