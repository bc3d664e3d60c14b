package directory

import (
	"context"

	"example.com/ambit/directory/internal/feed"
)

// FeedRequest asks how the result of a search has changed.
type FeedRequest = feed.Request

// FeedEvent is one entry of a feed's reply.
type FeedEvent = feed.Event

// FeedEventKind says what has happened to an entry.
type FeedEventKind = feed.EventKind

// The kinds of event.
const (
	EntryAdded   = feed.Added
	EntryChanged = feed.Changed
	EntryDeleted = feed.Deleted // or moved out of the consumer's sight or search
)

// FeedResult ends a feed's reply.
type FeedResult = feed.Result

// Changes passes to emit what turns the result that a search had at the request's cookie into the one that it has now.
// An event is valid only during that call. A cookie that does not hold fails with RefreshRequired, before any event.
func (d *Directory) Changes(ctx context.Context, c *Caller, req FeedRequest, emit func(FeedEvent) error) (FeedResult, error) {
	return d.feed.Changes(ctx, c.inner(), req, emit)
}
