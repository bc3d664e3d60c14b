package maintenance

import (
	"context"
	"fmt"
	"io"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/policy"
)

// Service does what the owner of the files asks for, and keeps the store in order.
type Service struct{ *pipeline.Pipeline }

// pruneBatch is how many audit records one write removes, so that other writes get their turn.
const pruneBatch = 2000

// PruneAudit removes the audit records that are older than the retention.
func (svc *Service) PruneAudit(ctx context.Context) error {
	retention := svc.Rules().AuditRetention
	if retention <= 0 {
		return nil
	}
	for more := true; more; {
		err := svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
			cutoff := w.Now.Add(-retention).UnixMilli()
			for range pruneBatch {
				first, last := w.Raw.LogRange()
				more = first <= last
				if !more {
					return nil
				}
				ev, _, err := audit.StoredEvent(w.Viewer, first)
				more = ev.At < cutoff
				if err != nil || !more {
					return err
				}
				w.PruneLog()
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("removing old audit records: %w", err)
		}
	}
	return nil
}

// Backup serves Directory.Backup.
func (svc *Service) Backup(ctx context.Context, c *session.Caller, out io.Writer) error {
	if c != nil && c.Owner {
		// Recorded first, so that the copy equals the original. A full disk must not keep it from being made.
		svc.RecordGlobal(ctx, c, "backup", "begun")
	}
	return svc.Read(ctx, c, "backup", func(v *view.Viewer) error {
		if err := proto.Refusal(policy.MayAsOwner(policy.Backup, c.Owner)); err != nil {
			return err
		}
		return v.Raw.WriteBackup(out)
	})
}
