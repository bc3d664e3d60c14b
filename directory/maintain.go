package directory

import (
	"context"
	"errors"
	"fmt"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/write"
)

// pruneBatch is how many audit records one write removes, so that other writes get their turn.
const pruneBatch = 2000

// maintenanceService does what the owner of the files asks for, and keeps the store in order.
type maintenanceService struct{ *pipeline.Pipeline }

// Maintain removes what has had its time. A server calls it every minute or so.
func (d *Directory) Maintain(ctx context.Context) error {
	if d.env.Follows() {
		return nil // it is for the leader
	}
	return errors.Join(d.maintenance.pruneAudit(ctx), d.authn.pruneSessions(ctx), d.approvals.expirePending(ctx))
}

func (svc *maintenanceService) pruneAudit(ctx context.Context) error {
	retention := svc.Rules().AuditRetention
	if retention <= 0 {
		return nil
	}
	for more := true; more; {
		err := svc.WriteAsSystem(ctx, func(w *write.Tx) error {
			cutoff := w.Now.Add(-retention).UnixMilli()
			for range pruneBatch {
				first, last := w.Store.LogRange()
				more = first <= last
				if !more {
					return nil
				}
				ev, _, err := audit.StoredEvent(w.Viewer, first)
				more = ev.At < cutoff
				if err != nil || !more {
					return err
				}
				w.Store.PruneLog()
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("removing old audit records: %w", err)
		}
	}
	return nil
}
