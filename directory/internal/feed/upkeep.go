package feed

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"time"

	"example.com/ambit/directory/internal/journal"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/policy"
)

const (
	// retention is how long a consumer may stay away.
	retention = 30 * 24 * time.Hour

	// pruneBatch is how many rows one write removes, so that other writes get their turn.
	pruneBatch = 500
)

// Start has the gate keep the journal from now on. Until a consumer asks, writes are spared that work.
func (svc *Service) Start(ctx context.Context, _ *session.Caller, _ pipeline.None) error {
	return svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
		if _, started := journal.Extent.Get(w.Raw.View, journal.Only); started {
			return nil
		}
		if w.Env.Node != nil && w.Env.Node.HasFirstRelease() { // which, as the leader, would keep no journal
			return proto.Refuse(proto.Unwilling, "a change feed can start once every node is upgraded: see ambit cluster status")
		}
		key := make([]byte, sha256.Size)
		_, _ = rand.Read(key) // never fails
		write.PutDocument(w, journal.Key, journal.Only, key)
		write.PutDocument(w, journal.Rows, journal.RowName(1), journal.Row{At: w.Now.UnixMicro()})
		write.PutDocument(w, journal.Extent, journal.Only, journal.Ends{First: 1, Last: 1})
		return nil
	})
}

// Prune removes the rows that no cookie within the retention can name.
func (svc *Service) Prune(ctx context.Context) error {
	var more bool
	err := svc.Inspect(ctx, func(v *view.Viewer) error {
		ends, _ := journal.Extent.Get(v.Raw.View, journal.Only)
		more = isSpent(v, ends)
		return nil
	})
	for more && err == nil {
		err = svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
			ends, _ := journal.Extent.Get(w.Raw.View, journal.Only)
			for range pruneBatch {
				more = isSpent(w.Viewer, ends)
				if !more {
					break
				}
				write.DeleteDocument(w, journal.Rows, journal.RowName(ends.First))
				ends.First++
			}
			write.PutDocument(w, journal.Extent, journal.Only, ends)
			return nil
		})
	}
	if err != nil {
		return fmt.Errorf("removing old rows of the change feed: %w", err)
	}
	return nil
}

// isSpent asks about the first row. Cookies name a row until the next is written, so it is the age of the second that counts.
func isSpent(v *view.Viewer, ends journal.Ends) bool {
	second, exists := journal.Rows.Get(v.Raw.View, journal.RowName(ends.First+1))
	return exists && v.Now.Sub(time.UnixMicro(second.At)) > retention
}
