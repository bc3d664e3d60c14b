package directory

import (
	"context"
	"errors"
)

// Maintain removes what has had its time. A server calls it every minute or so.
func (d *Directory) Maintain(ctx context.Context) error {
	if d.env.Follows() {
		return nil // it is for the leader
	}
	return errors.Join(d.maintenance.PruneAudit(ctx), d.authn.PruneSessions(ctx), d.approvals.ExpirePending(ctx))
}
