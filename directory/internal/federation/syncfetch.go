package federation

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"example.com/ambit/directory/upstream"
)

// maxRetained bounds the objects in conflict that are kept in memory. Any more are fetched for each try.
const maxRetained = 10_000

// retained is an object in conflict, as it was fetched.
type retained struct {
	*upstream.Object
	mark uint64
}

// isVolatile reports whether what is read of an object can change while its mark stays: a lock runs out, or the lookup account gains a right.
func isVolatile(o *upstream.Object) bool { return o.IsLocked() || len(o.Hidden()) > 0 }

// putStale makes the entries of some items agree with them, and returns the steps that failed.
func (r *syncRun) putStale(ctx context.Context, stale []*upstream.Item) (blocked []syncStep, err error) {
	var again []*upstream.Object
	wanted := slices.DeleteFunc(slices.Clone(stale), func(item *upstream.Item) bool {
		kept, ok := r.source.retained[item.ID]
		ok = ok && !r.full && item.Mark != 0 && kept.mark == item.Mark && kept.DN == item.DN && kept.Parent == item.Parent
		if ok {
			again = append(again, kept.Object)
		}
		return ok
	})
	inConflict := map[uuid.UUID]*upstream.Object{}
	put := func(batch []*upstream.Object) error {
		failed, err := r.apply(ctx, putSteps(batch))
		blocked = append(blocked, failed...)
		for _, o := range batch {
			_, conflicts := r.conflicts[o.DN]
			if conflicts || isVolatile(o) {
				r.unsettled[o.ID] = true
			}
			if conflicts && !isVolatile(o) && len(inConflict) < maxRetained {
				inConflict[o.ID] = o
			}
		}
		return err
	}
	if err := r.fetch(ctx, wanted, put); err != nil {
		return nil, err
	}
	// What waits for one of these gets its turn with the swaps.
	if err := put(again); err != nil || r.draft != nil {
		return blocked, err
	}
	r.source.retained = map[uuid.UUID]retained{}
	for _, item := range stale {
		if o := inConflict[item.ID]; o != nil {
			r.source.retained[item.ID] = retained{o, item.Mark}
		}
	}
	return blocked, nil
}

// fetch hands over the objects of some items in batches, and reads the next while one is being written.
func (r *syncRun) fetch(ctx context.Context, items []*upstream.Item, put func([]*upstream.Object) error) error {
	var writing errgroup.Group
	var batch []*upstream.Object
	flush := func() error {
		full := batch
		batch = nil
		if err := writing.Wait(); err != nil {
			return err
		}
		writing.Go(func() error { return put(full) })
		return nil
	}
	err := r.source.client.Fetch(ctx, r.listing, items, func(o *upstream.Object) error {
		r.fetched++
		batch = append(batch, o)
		if len(batch) < syncBatch {
			return nil
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	return cmp.Or(writing.Wait(), err)
}

func putSteps(objects []*upstream.Object) []syncStep {
	steps := make([]syncStep, len(objects))
	for i, o := range objects {
		steps[i] = syncStep{dn: o.DN, subject: o.ID, do: func(w *syncWriter) error { return w.syncEntry(o) }}
	}
	return steps
}
