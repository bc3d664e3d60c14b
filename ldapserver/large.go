package ldapserver

import (
	"errors"

	"example.com/ambit/internal/ber"
)

// Messages above largeMessage share a budget from their first byte to their
// reply. Anonymous clients have their own, so that they cannot use up the other.
const (
	largeMessage      = 4 << 10
	boundLargeBytes   = 64 << 20
	unboundLargeBytes = 16 << 20
)

// errShed tells the reader that a message has been answered unread.
var errShed = errors.New("a large message was passed over")

// makeRoom lets a message be read, or else passes over it and answers that the server is busy.
func (c *connection) makeRoom(length int) error {
	from := &c.server.boundLarge
	if c.caller.Load() == nil {
		from = &c.server.unboundLarge
	}
	if length <= largeMessage || c.large.Take(from, int64(length)) {
		return nil
	}
	begun, _ := c.in.Peek(oversizePeek) // a failure shows again below
	r := ber.NewReader(string(begun))
	m := decodeMessageStart(&r)
	if _, err := c.in.Discard(length); err != nil {
		return err
	}
	switch m.op {
	case opUnknown:
		return errNotLDAP
	case opBind:
		c.beginBind() // a failed Bind leaves the connection anonymous
	}
	c.newCall(m).finish(c.server.exceeded(limitLargeMessages, busy, "the server is holding too many large messages: try again shortly"))
	return errShed
}
