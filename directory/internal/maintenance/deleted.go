package maintenance

import (
	"context"
	"fmt"

	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/policy"
)

// PruneDeleted forgets the deleted entries that have had their time.
func (svc *Service) PruneDeleted(ctx context.Context) error {
	for pruned := pruneBatch; pruned == pruneBatch; {
		err := svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
			pruned = 0
			for _, id := range view.DeletionTimes.All(w.Raw.View) {
				if pruned == pruneBatch || w.DeletedWith(id) != nil {
					break
				}
				w.Purge(id)
				pruned++
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("removing old deleted entries: %w", err)
		}
	}
	return nil
}
