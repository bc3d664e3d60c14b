package directory

import (
	"context"

	"example.com/ambit/directory/internal/approval"
)

// PendingOperation is a guarded write, as far as its reader may see it.
type PendingOperation = approval.PendingOperation

// PendingChange is what a pending operation does to one entry. With neither DN, that is an authenticator which the reader does not see.
type PendingChange = approval.PendingChange

// PendingAttribute is an attribute that a pending operation changes.
type PendingAttribute = approval.PendingAttribute

// Checker is an administrator whom a maker can name.
type Checker = approval.Checker

// PendingOperations lists, newest first, the caller's own operations and those
// that it may decide. With decided, it adds those that have ended lately.
func (d *Directory) PendingOperations(ctx context.Context, c *Caller, decided bool) (list []PendingOperation, err error) {
	return d.approvals.PendingOperations(ctx, c.inner(), decided)
}

// PendingOperation returns one operation.
func (d *Directory) PendingOperation(ctx context.Context, c *Caller, id string) (shown PendingOperation, err error) {
	return d.approvals.PendingOperation(ctx, c.inner(), id)
}

// WaitingOperations counts the operations that wait for a decision, whoever made them.
func (d *Directory) WaitingOperations() (n int) {
	return d.approvals.WaitingOperations()
}

// Checkers lists those who could decide one of the caller's own operations.
func (d *Directory) Checkers(ctx context.Context, c *Caller, id string) (list []Checker, err error) {
	return d.approvals.Checkers(ctx, c.inner(), id)
}

// NameChecker leaves one of the caller's own operations to one checker, given
// by a Checker's ID or Name. With "" any eligible one may decide again.
func (d *Directory) NameChecker(ctx context.Context, c *Caller, id, checker string) error {
	return d.ops.nameChecker.Call(ctx, c.inner(), approval.CheckerChoice{ID: id, Checker: checker})
}

// Approve runs an operation at once, with the rights that its maker has now. One that can no longer run ends as failed.
func (d *Directory) Approve(ctx context.Context, c *Caller, id, note string) error {
	return d.ops.approve.Call(ctx, c.inner(), approval.Decision{ID: id, Note: note})
}

// Reject ends an operation without running it.
func (d *Directory) Reject(ctx context.Context, c *Caller, id, note string) error {
	return d.ops.reject.Call(ctx, c.inner(), approval.Decision{ID: id, Note: note})
}

// Withdraw ends one of the caller's own operations.
func (d *Directory) Withdraw(ctx context.Context, c *Caller, id, note string) error {
	return d.ops.withdraw.Call(ctx, c.inner(), approval.Decision{ID: id, Note: note})
}
