package httpserver

import (
	"context"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

func (c *call) pendingOperations() error {
	query, err := c.query("decided")
	if err != nil {
		return err
	}
	decided, err := flag(query, "decided")
	if err != nil {
		return err
	}
	operations, err := c.server.dir.PendingOperations(c.ctx, c.caller, decided)
	return c.answer(api.PendingOperations{Operations: list(operations)}, err)
}

func (c *call) pendingOperation() error {
	return c.answer(c.server.dir.PendingOperation(c.ctx, c.caller, c.r.PathValue("id")))
}

func (c *call) checkers() error {
	checkers, err := c.server.dir.Checkers(c.ctx, c.caller, c.r.PathValue("id"))
	return c.answer(api.Checkers{Checkers: list(checkers)}, err)
}

func (c *call) nameChecker(req api.NameChecker) error {
	return c.done(c.server.dir.NameChecker(c.ctx, c.caller, c.r.PathValue("id"), req.Checker))
}

func (c *call) approve() error  { return c.decide(c.server.dir.Approve, "approved") }
func (c *call) reject() error   { return c.decide(c.server.dir.Reject, "rejected") }
func (c *call) withdraw() error { return c.decide(c.server.dir.Withdraw, "withdrawn") }

func (c *call) decide(end func(ctx context.Context, c *directory.Caller, id, note string) error, status string) error {
	var req api.Decision
	if len(c.body) > 0 {
		if err := decode(c.body, &req); err != nil {
			return err
		}
	}
	id := c.r.PathValue("id")
	return c.answer(api.Receipt{ID: id, Status: status}, end(c.ctx, c.caller, id, req.Note))
}
