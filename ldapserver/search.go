package ldapserver

import (
	"math"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

const derefAlways = 3 // the highest way to treat aliases, of which there are none

var errTimeLimit = &directory.Error{Fault: directory.TimeLimitExceeded, Message: "the search ran out of time"}

func (c *call) search() error {
	var request directory.SearchRequest
	selection, err := c.decodeSearch(&request)
	if err != nil {
		return err
	}
	if request.Assertion, err = c.assertion(); err != nil {
		return err
	}
	request.RootDSE = c.server.rootDSE
	maxTime := c.server.cfg.Limits.MaxSearchTime
	if request.TimeLimit == 0 || request.TimeLimit > maxTime {
		request.TimeLimit = maxTime
	}
	c.timeLimit = request.TimeLimit

	switch {
	case c.controls.dirSync != nil || c.controls.sync != nil:
		err = c.searchChanges(&request)
	case c.controls.window != nil:
		err = c.searchWindow(&request)
	case c.controls.page.present:
		err = c.searchPage(&request, selection)
	default:
		_, err = c.find(&request)
	}
	if err != nil && c.timeLimit == maxTime && directory.FaultOf(err) == directory.TimeLimitExceeded {
		c.server.meters.refused[limitSearchTime]()
	}
	return err
}

// sendEntry buffers an entry, and sends the buffer when it is full.
func (c *call) sendEntry(e *directory.Entry) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	out := c.output()
	out.buf = appendEntry(out.buf, c.id, e)
	if len(out.buf) < flushSize {
		return nil
	}
	return c.flush()
}

// flush sends what a search has gathered.
func (c *call) flush() error {
	out := c.output()
	err := c.conn.write(out.buf)
	out.buf = out.buf[:0]
	if err != nil {
		c.cancel()
		return err
	}
	// A client that reads just fast enough for the write timeout still meets the time limit.
	if time.Since(c.started) > c.timeLimit {
		return errTimeLimit
	}
	return nil
}

// decodeSearch also returns the encoding of the filter and the attribute list.
func (c *call) decodeSearch(request *directory.SearchRequest) (selection string, err error) {
	r := ber.NewReader(c.body)
	request.Base = r.Read(ber.OctetString)
	scope, deref := r.Int(ber.Enumerated), r.Int(ber.Enumerated)
	sizeLimit, seconds := r.Int(ber.Integer), r.Int(ber.Integer)
	request.TypesOnly = r.Bool(ber.Boolean)
	selection = r.Rest()
	switch {
	case r.Failed():
		return "", c.malformed()
	case scope < 0 || scope > int64(directory.ScopeChildren):
		return "", refuse(protocolError, "unknown search scope %d", scope)
	case deref < 0 || deref > derefAlways:
		return "", refuse(protocolError, "unknown way to dereference aliases: %d", deref)
	case sizeLimit < 0 || seconds < 0:
		return "", refuse(protocolError, "a size or time limit is negative")
	}
	request.Scope = directory.Scope(scope)
	request.SizeLimit = int(min(sizeLimit, math.MaxInt32))
	request.TimeLimit = time.Duration(min(seconds, math.MaxInt32)) * time.Second

	decoder := filterDecoder{server: c.server}
	if err := decoder.decode(&r, &request.Filter, 1); err != nil {
		return "", err
	}
	request.Attributes, err = c.decodeAttributeList(r.Enter(ber.Sequence))
	return selection, err
}

func (c *call) decodeAttributeList(r reader) ([]string, error) {
	count := countChildren(r)
	if limit := c.server.cfg.Limits.MaxMessageElements; count > limit {
		return nil, c.server.exceeded(limitMessageElements, adminLimitExceeded, "the request asks for more than %d attributes", limit)
	}
	var names []string
	if count > 0 {
		names = make([]string, count)
	}
	for i := range names {
		names[i] = r.Read(ber.OctetString)
	}
	if r.Failed() {
		return nil, c.malformed()
	}
	return names, nil
}

// countChildren counts a malformed element too, so that reading that many fails.
func countChildren(r reader) (count int) {
	for ; r.More(); r.Next() {
		count++
	}
	return count
}
