package ldapserver

import (
	"context"
	"errors"
	"net"
	"sync"

	"github.com/hashicorp/go-hclog"
	"github.com/jimlambrt/gldap"
	"golang.org/x/sync/semaphore"

	"example.com/ambit/internal/ber"
)

// maxNesting is how deep the values of a Modify lie: changes, change, attribute, set, value.
const maxNesting = 5

// router leads calls through gldap's decoder and Mux. gldap tells a handler
// little besides the message id, so a call travels under a ticket in its place.
type router struct {
	mux    *gldap.Mux
	logger hclog.Logger

	// gldap takes nearly a kilobyte for each element that it decodes, so all
	// connections together decode only as many at once as one message may hold.
	decoding    *semaphore.Weighted
	maxElements int

	mu     sync.Mutex
	ticket int64
	calls  map[int64]*call
}

func newRouter(maxElements int) (*router, error) {
	mux, err := gldap.NewMux()
	if err != nil {
		return nil, err
	}
	r := &router{
		mux:         mux,
		logger:      hclog.NewNullLogger(), // gldap's debug log holds passwords
		decoding:    semaphore.NewWeighted(int64(maxElements)),
		maxElements: maxElements,
		calls:       map[int64]*call{},
	}
	return r, errors.Join(
		mux.Bind(route(r, (*gldap.Request).GetSimpleBindMessage, (*call).bind)),
		mux.Add(route(r, (*gldap.Request).GetAddMessage, (*call).add)),
		mux.Modify(route(r, (*gldap.Request).GetModifyMessage, (*call).modify)),
		mux.Delete(route(r, (*gldap.Request).GetDeleteMessage, (*call).delete)),
		mux.Unbind(route(r, (*gldap.Request).GetUnbindMessage, (*call).unbind)),
	)
}

func route[M gldap.Message](r *router, get func(*gldap.Request) (M, error), handle func(*call, M) error) gldap.HandlerFunc {
	return func(_ *gldap.ResponseWriter, request *gldap.Request) {
		m, err := get(request)
		if err != nil {
			return // the Mux has matched the type, so this cannot happen
		}
		if c := r.claim(m.GetID()); c != nil {
			c.finish(c.protect(func(c *call) error { return handle(c, m) }))
		}
	}
}

// loop runs gldap's request loop until conn ends, or the decoder rejects a message.
func (r *router) loop(conn net.Conn) error {
	c, err := gldapNewConn(context.Background(), 1, conn, r.logger, r.mux)
	if err != nil {
		return err
	}
	return gldapServeRequests(c)
}

// envelope is a call on its way through gldap's decoder.
type envelope struct {
	ticket int64
	weight int64  // its share of router.decoding
	unread []byte // its message, without controls
}

// pack checks that gldap can safely decode the call, and registers it.
func (r *router) pack(c *call) (envelope, error) {
	elements, ok := 0, true
	if c.tag&ber.Constructed != 0 {
		elements, ok = countElements(c.body, maxNesting)
	}
	if !ok {
		return envelope{}, c.malformed()
	}
	if elements > r.maxElements {
		return envelope{}, c.server.exceeded(limitMessageElements, adminLimitExceeded,
			"the request has more than %d elements; send its values in several requests", r.maxElements)
	}
	var p envelope
	if elements > 64 { // small messages never queue behind large ones
		p.weight = int64(elements)
		if err := r.decoding.Acquire(c.ctx, p.weight); err != nil {
			return envelope{}, err
		}
	}
	r.mu.Lock()
	r.ticket++
	p.ticket = r.ticket
	r.calls[p.ticket] = c
	r.mu.Unlock()

	length := ber.IntSize(p.ticket) + ber.Size(len(c.body))
	p.unread = ber.AppendHeader(make([]byte, 0, ber.Size(length)), ber.Sequence, length)
	p.unread = ber.Append(ber.AppendInt(p.unread, ber.Integer, p.ticket), c.tag, c.body)
	c.body = ""
	return p, nil
}

// release notes that gldap's decoder is done with the envelope, and empties it.
func (r *router) release(p *envelope) {
	if p.weight > 0 {
		r.decoding.Release(p.weight)
	}
	*p = envelope{}
}

// claim returns the call of a ticket, once.
func (r *router) claim(ticket int64) *call {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.calls[ticket]
	delete(r.calls, ticket)
	return c
}

// countElements also checks that each element lies within its parent, so that
// gldap never reads past the message, and that none lies too deep.
func countElements(data string, depth int) (count int, ok bool) {
	if depth == 0 {
		return 0, data == ""
	}
	r := ber.NewReader(data)
	for r.More() {
		count++
		if tag, content := r.Next(); tag&ber.Constructed != 0 {
			inner, ok := countElements(content, depth-1)
			if !ok {
				return 0, false
			}
			count += inner
		}
	}
	return count, !r.Failed()
}
