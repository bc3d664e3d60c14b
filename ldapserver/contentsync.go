package ldapserver

import (
	"strings"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

// Content synchronization, RFC 4533.
const (
	oidSyncRequest = "1.3.6.1.4.1.4203.1.9.1.1"
	oidSyncState   = "1.3.6.1.4.1.4203.1.9.1.2"
	oidSyncDone    = "1.3.6.1.4.1.4203.1.9.1.3"
	oidSyncInfo    = "1.3.6.1.4.1.4203.1.9.1.4"

	modeRefreshOnly       = 1
	modeRefreshAndPersist = 3

	tagIntermediateResponse = 0x79
	tagNewCookie            = ber.Context
	tagRefreshDelete        = ber.Context | ber.Constructed | 1
	tagRefreshPresent       = ber.Context | ber.Constructed | 2

	// pollInterval is how often a search that persists asks for changes. It is not
	// told of them, so that no writer ever has to think of a consumer.
	pollInterval = 200 * time.Millisecond

	// maxRefreshTime takes the place of the time limit of a search, since a refresh cannot be paged.
	maxRefreshTime = 30 * time.Minute
)

var syncStates = map[directory.FeedEventKind]int64{directory.EntryAdded: 1, directory.EntryChanged: 2, directory.EntryDeleted: 3}

// syncRequest is the Sync Request control.
type syncRequest struct {
	persist    bool
	cookie     string
	reloadHint bool // the client takes everything in place of an error, if its cookie does not hold
}

func decodeSync(into *controls, c control) bool {
	outer := ber.NewReader(c.value)
	r := outer.Enter(ber.Sequence)
	mode := r.Int(ber.Enumerated)
	cookie, _ := r.Optional(ber.OctetString)
	if strings.HasPrefix(cookie, "rid=") && !strings.Contains(cookie, "csn=") { // OpenLDAP's way to send none
		cookie = ""
	}
	into.sync = &syncRequest{mode == modeRefreshAndPersist, cookie, r.Peek() == ber.Boolean && r.Bool(ber.Boolean)}
	return !r.Failed() && (mode == modeRefreshOnly || mode == modeRefreshAndPersist)
}

func (c *call) contentSync(feed Feed, search *directory.SearchRequest) error {
	asked := c.controls.sync
	if asked.persist {
		// They never end by themselves, so they must not take all the room for requests.
		defer c.server.persisting.Add(-1)
		if limit := max(c.server.cfg.Limits.MaxRequests/4, 1); c.server.persisting.Add(1) > int64(limit) {
			return c.server.exceeded(limitRequests, busy, "the server has its limit of %d searches that persist", limit)
		}
	}
	request := directory.FeedRequest{Search: *search, Cookie: asked.cookie}
	request.Search.TimeLimit, c.timeLimit = maxRefreshTime, maxRefreshTime
	refresh := func(e directory.FeedEvent) error {
		if e.Kind == directory.EntryChanged { // that state is for the persist stage
			e.Kind = directory.EntryAdded
		}
		return c.sendEvent(e)
	}
	result, err := feed.Changes(c.ctx, c.caller, request, refresh)
	if reasonOf(err) == directory.RefreshRequired && asked.reloadHint {
		request.Cookie = ""
		result, err = feed.Changes(c.ctx, c.caller, request, refresh)
	}
	if err != nil {
		return asSyncError(err)
	}
	// After a cookie the deletions were sent. Otherwise the client drops all that was not.
	fields, tag := ber.Append(nil, ber.OctetString, result.Cookie), tagRefreshPresent
	if request.Cookie != "" {
		tag = tagRefreshDelete
	}
	if !asked.persist {
		if tag == tagRefreshDelete {
			fields = ber.AppendBool(fields, ber.Boolean, true)
		}
		c.reply.controls = append(c.reply.controls, replyControl{oidSyncDone, ber.Append(nil, ber.Sequence, fields)})
		return nil
	}
	if err := c.sendSyncInfo(ber.Append(nil, tag, fields)); err != nil {
		return err
	}
	request.Cookie, request.Search.SizeLimit = result.Cookie, 0
	return asSyncError(c.persist(feed, request))
}

// persist sends changes until the search is abandoned, its connection ends or binds again, or the directory refuses it.
func (c *call) persist(feed Feed, request directory.FeedRequest) error {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-c.ctx.Done():
			return c.ctx.Err()
		case <-ticker.C:
		}
		if ending := c.conn.ending(); ending != nil {
			return ending.reason
		}
		if c.conn.rebinding.Load() {
			return refuse(operationsError, "the connection binds again")
		}
		changed := false
		c.timeLimit = time.Since(c.started) + maxRefreshTime // each round has its own
		result, err := feed.Changes(c.ctx, c.caller, request, func(e directory.FeedEvent) error {
			changed = true
			return c.sendEvent(e)
		})
		if err == nil && changed { // a cookie by itself would tell that something unseen has changed
			err = c.sendSyncInfo(ber.Append(nil, tagNewCookie, result.Cookie))
		}
		if err != nil {
			return err
		}
		request.Cookie = result.Cookie
	}
}

func asSyncError(err error) error {
	if reasonOf(err) == directory.RefreshRequired {
		return refuse(syncRefreshRequired, "%v", err)
	}
	return err
}

func (c *call) sendEvent(e directory.FeedEvent) error {
	state := ber.Append(ber.AppendInt(nil, ber.Enumerated, syncStates[e.Kind]), ber.OctetString, e.UUID[:])
	out := c.output()
	buf, envelope := ber.Begin(out.buf, ber.Sequence)
	buf = appendEntryBody(ber.AppendInt(buf, ber.Integer, c.id), e.Entry, attributesLength(e.Entry))
	out.buf = ber.End(appendControls(buf, []replyControl{{oidSyncState, ber.Append(nil, ber.Sequence, state)}}), envelope)
	if len(out.buf) < flushSize {
		return c.ctx.Err()
	}
	return c.flush()
}

// sendSyncInfo also sends all that was gathered before.
func (c *call) sendSyncInfo(value []byte) error {
	response := ber.Append(ber.Append(nil, ber.Context, oidSyncInfo), ber.Context|1, value)
	out := c.output()
	out.buf = ber.Append(out.buf, ber.Sequence, ber.Append(ber.AppendInt(nil, ber.Integer, c.id), tagIntermediateResponse, response))
	return c.flush()
}
