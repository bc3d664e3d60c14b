package httpserver

import "example.com/ambit/internal/api"

func (c *call) deletedEntries() error {
	entries, err := c.server.dir.DeletedEntries(c.ctx, c.caller)
	return c.answer(api.DeletedEntries{Entries: list(entries)}, err)
}

func (c *call) restoreDeleted() error {
	return c.answer(c.server.dir.RestoreDeleted(c.ctx, c.caller, c.r.PathValue("id")))
}
