package ldapserver

import (
	"context"

	"example.com/ambit/directory"
)

// Feed is what a Directory needs beside its other methods to serve DirSync and RFC 4533. A *directory.Directory has it.
type Feed interface {
	Changes(context.Context, *directory.Caller, directory.FeedRequest, func(directory.FeedEvent) error) (directory.FeedResult, error)
}

// searchChanges serves a search that has one of the two controls.
func (c *call) searchChanges(request *directory.SearchRequest) error {
	feed, served := c.server.dir.(Feed)
	switch asked := &c.controls; {
	case !served:
		return refuse(unavailableCriticalExtension, "this directory has no change feed")
	case asked.dirSync != nil && asked.sync != nil, asked.window != nil, asked.sort != nil && asked.sort.critical:
		return refuse(unavailableCriticalExtension, "a change feed cannot be sorted, windowed or joined with another")
	case asked.page.present: // all comes as one page
		c.reply.controls = append(c.reply.controls, pageReply(""))
	}
	if c.controls.dirSync != nil {
		return c.dirSync(feed, request)
	}
	return c.contentSync(feed, request)
}
