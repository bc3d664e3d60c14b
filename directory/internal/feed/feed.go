package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/ambit/directory/internal/journal"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// Service serves the change feed.
type Service struct {
	*pipeline.Pipeline
	StartOp *pipeline.Operation[pipeline.None, pipeline.None]
}

// Request asks how the result of a search has changed. Of the search, paging and sorting do not count.
type Request struct {
	Search search.SearchRequest
	Cookie string // empty asks for every entry

	// DirSync follows Active Directory. Each entry has its objectGUID, a deleted one has isDeleted, and an attribute
	// that was cleared comes with no values. One that only stops matching is not reported, and the filter may change.
	DirSync bool
	// PageBytes ends a reply once its values take that much. 0 sends all at once.
	PageBytes int
}

// Event is one entry of a reply.
type Event struct {
	Kind  EventKind
	UUID  [16]byte
	Entry *proto.Entry // as it is; for a deletion, the name that the consumer knew
}

// EventKind says what has happened to an entry.
type EventKind uint8

// The kinds of event.
const (
	Added EventKind = iota
	Changed
	Deleted // or moved out of the consumer's sight or search
)

// Result ends a reply.
type Result struct {
	Cookie string
	More   bool // the round goes on: ask again at once
}

var (
	errNotStarted = errors.New("the journal is not started")
	errPageFull   = errors.New("the page is full")

	errRefresh = proto.WithReason(proto.Refuse(proto.Unwilling,
		"the cookie is too old, or is for other rights or another search: start again without one"), proto.RefreshRequired)
)

// Changes serves Directory.Changes.
func (svc *Service) Changes(ctx context.Context, c *session.Caller, req Request, emit func(Event) error) (result Result, err error) {
	attempt := func() error {
		return svc.Read(ctx, c, "search", func(v *view.Viewer) error {
			return search.WithContent(ctx, v, searchOf(req), func(content *search.Content) (err error) {
				result, err = (&reply{Viewer: v, content: content, req: &req, emit: emit}).run()
				return err
			})
		})
	}
	// Both faults come before any event.
	err = attempt()
	if errors.Is(err, errNotStarted) {
		if err = svc.StartOp.Call(ctx, c, pipeline.None{}); err == nil {
			err = attempt()
		}
	}
	if errors.Is(err, errRefresh) && svc.CatchUp(ctx) { // the cookie may come from a node that is ahead
		err = attempt()
	}
	return result, err
}

// reply is the answer to one request.
type reply struct {
	*view.Viewer
	content *search.Content
	req     *Request
	emit    func(Event) error

	progress
	later       map[place.ID]bool // the entries that the next round sends
	sent, bytes int
}

func (r *reply) run() (Result, error) {
	ends, started := journal.Extent.Get(r.Raw.View, journal.Only)
	if !started {
		return Result{}, errNotStarted
	}
	key, _ := journal.Key.Get(r.Raw.View, journal.Only)
	cookies := newCookies(key, r.audience())
	if r.req.Cookie != "" {
		var ok bool
		r.progress, ok = cookies.openProgress(r.req.Cookie)
		if !ok || !r.holds(r.since) || !r.holds(r.upTo) {
			return Result{}, errRefresh
		}
	}
	if r.upTo.row == 0 {
		last, _ := journal.Rows.Get(r.Raw.View, journal.RowName(ends.Last))
		// Whatever the nodes' clocks say, a cookie is later than its row and than the cookie before.
		r.upTo = mark{ends.Last, slices.MaxFunc([]time.Time{r.Now, time.UnixMicro(last.At), r.since.issued.Add(time.Microsecond)}, time.Time.Compare)}
	}
	// What has changed since the round began is left to the next, which so starts from just what the consumer has.
	r.later = newDelta(r.Viewer, r.content, r.upTo.row, ends.Last).affected
	var err error
	if r.since.row == 0 {
		err = r.content.Each(r.after, func(e view.VisibleEntry) error { return r.send(Added, e, nil) })
	} else {
		err = r.sendChanges(newDelta(r.Viewer, r.content, r.since.row, ends.Last))
	}
	if errors.Is(err, errPageFull) {
		return Result{cookies.sealProgress(r.progress), true}, nil
	}
	return Result{Cookie: cookies.seal(r.upTo)}, cmp.Or(err, r.Err())
}

// audience is all that must be the same for a cookie to hold.
func (r *reply) audience() string {
	a, s := r.Actor, &r.req.Search
	text := fmt.Sprintf("%x %v %v %d %v %x %d", r.Self.UUID, a.Account.Above, a.Privileges.Names(), a.Level, a.Scope, r.content.Base.UUID, s.Scope)
	if r.req.DirSync { // its clients get a first cookie with a filter that finds nothing
		return text
	}
	return text + fmt.Sprintf(" %q %q %t", s.Filter.String(), s.Attributes, s.TypesOnly)
}

// holds reports whether the journal has all after a mark. A row that is younger than its mark was written after a restore.
func (r *reply) holds(m mark) bool {
	row, kept := journal.Rows.Get(r.Raw.View, journal.RowName(m.row))
	return m.row == 0 || kept && row.At <= m.issued.UnixMicro()
}
