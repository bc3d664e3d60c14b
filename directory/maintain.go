package directory

import (
	"context"
	"errors"
	"fmt"

	"example.com/ambit/directory/store"
)

// pruneBatch is how many audit records one write removes, so that other writes get their turn.
const pruneBatch = 2000

// Maintain removes what has had its time. A server calls it every minute or so.
func (d *Directory) Maintain(ctx context.Context) error {
	if d.follows() {
		return nil // it is for the leader
	}
	return errors.Join(d.pruneAudit(ctx), d.pruneSessions(ctx), d.expirePending(ctx))
}

func (d *Directory) pruneAudit(ctx context.Context) error {
	retention := d.rules().AuditRetention
	if retention <= 0 {
		return nil
	}
	for more := true; more; {
		err := d.store.Update(ctx, func(tx *store.Tx) error {
			w := d.newWriter(tx)
			cutoff := w.now.Add(-retention).UnixMilli()
			for range pruneBatch {
				first, last := tx.LogRange()
				more = first <= last
				if !more {
					return nil
				}
				ev, _, err := w.storedEvent(first)
				more = ev.At < cutoff
				if err != nil || !more {
					return err
				}
				tx.PruneLog()
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("removing old audit records: %w", err)
		}
	}
	return nil
}
