package federation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// A sync lists the upstream and makes the domain agree with it: synccopy.go finds
// what may differ, syncfetch.go reads that, syncentry.go writes one entry,
// syncmembers.go the references, and syncbatch.go has the transactions. One
// that is cut short is simply finished by the next.

// plausibleRemovals is how many entries a sync may always remove, whatever their share.
const plausibleRemovals = 10

// SyncReport says what a sync did, or would do.
type SyncReport struct {
	Domain    string         `json:"domain"`
	Objects   int            `json:"objects"` // that the upstream has
	Fetched   int            `json:"fetched"` // whose attributes had to be read
	LeftOut   int            `json:"leftOut"` // members and other references to what is not synced
	Changes   []SyncChange   `json:"changes"`
	Conflicts []SyncConflict `json:"conflicts"`
}

// SyncChange is a change to one entry.
type SyncChange struct {
	Action     string   `json:"action"` // add, modify, rename or delete
	DN         string   `json:"dn"`
	From       string   `json:"from,omitempty"` // the DN before a rename
	Attributes []string `json:"attributes,omitempty"`
}

// SyncConflict is a change that was left out. Every sync tries it again.
type SyncConflict struct {
	DN     string `json:"dn"` // the upstream's, or the local one of an entry that is gone there
	Reason string `json:"reason"`
	Held   bool   `json:"held,omitempty"` // a move that waits for a local decision
}

// syncRun is one sync, or one registration of an account.
type syncRun struct {
	svc     *Service
	source  *Source
	draft   *store.Tx // in a dry run, the store as it would be by now
	horizon uint64    // what was created after this write is newer than the listing
	domain  place.ID

	listing   *upstream.Listing
	local     localCopy
	marks     map[place.ID]uint64
	full      bool               // every object is fetched
	unsettled map[uuid.UUID]bool // the objects that the next sync must look at again
	writes    map[uint64]bool    // the numbers of its own

	fetched, leftOut, changed int
	counting                  bool // nobody will read its changes, of which a first sync has one for each entry

	changes   []SyncChange
	conflicts map[string]SyncConflict
	held      map[place.ID]place.ID
}

func (svc *Service) newSyncRun(b *Source) *syncRun {
	return &syncRun{
		svc: svc, source: b, unsettled: map[uuid.UUID]bool{}, writes: map[uint64]bool{},
		changes: []SyncChange{}, conflicts: map[string]SyncConflict{}, held: map[place.ID]place.ID{},
	}
}

// sync runs when no other does. With an error, the report holds what was done before it.
func (r *syncRun) sync(ctx context.Context, dryRun bool) (SyncReport, error) {
	svc, b := r.svc, r.source
	select {
	case b.syncing <- struct{}{}:
		defer func() { <-b.syncing }()
	case <-ctx.Done():
		return SyncReport{}, ctx.Err()
	}
	if dryRun {
		view, err := svc.Store.View()
		if err != nil {
			return SyncReport{}, err
		}
		defer view.Release()
		r.draft = view.Draft()
	}
	err := r.run(ctx)
	report := SyncReport{Domain: b.Domain, Fetched: r.fetched, LeftOut: r.leftOut, Changes: r.changes}
	if r.listing != nil {
		report.Objects = len(r.listing.Items)
		for _, dn := range r.listing.Unread {
			r.conflicts[dn] = SyncConflict{DN: dn, Reason: "it was changing while it was read, or sits below an entry that is no OU"}
		}
	}
	report.Conflicts = slices.AppendSeq([]SyncConflict{}, maps.Values(r.conflicts))
	slices.SortFunc(report.Conflicts, func(a, b SyncConflict) int { return cmp.Compare(a.DN, b.DN) })
	if !dryRun && ctx.Err() == nil {
		b.finished(svc.Options.Now(), report, r.held, err)
	}
	return report, err
}

func (r *syncRun) run(ctx context.Context) error {
	references, err := r.list(ctx)
	if err != nil {
		return err
	}
	var stale []*upstream.Item
	var gone removals
	if err := r.plan(ctx, func(v *view.Viewer) (differs bool) {
		if r.local == nil {
			r.local = r.readCopy(v)
			r.marks = readMarks(v, r.local)
		}
		stale, gone = r.staleItems(v), r.removals(v)
		return len(stale)+len(gone.leaves)+len(gone.containers) > 0
	}); err != nil {
		return err
	}
	before := r.local
	if err := r.putAll(ctx, stale, gone); err != nil {
		return err
	}
	if err := r.linkAll(ctx, references); err != nil || r.draft != nil {
		return errors.Join(err, gone.implausible)
	}
	return errors.Join(r.storeMarks(ctx, before), gone.implausible)
}

// list reads the upstream's listing, and returns the attributes that it holds as references.
func (r *syncRun) list(ctx context.Context) (references []string, err error) {
	if err := r.findDomain(ctx); err != nil {
		return nil, err
	}
	if references, err = r.prepareAttributes(ctx); err != nil {
		return nil, err
	}
	if r.listing, err = r.source.client.List(ctx, references); err != nil {
		return nil, err
	}
	_, err = r.transact(ctx, rehearsed, func(w *syncWriter) error {
		w.learnNames(r.listing.Domain)
		return nil
	})
	return references, err
}

// plan has compare hold the listing against the store. If they differ, it does so again once the listing is confirmed.
func (r *syncRun) plan(ctx context.Context, compare func(*view.Viewer) (differs bool)) error {
	differs, unread := false, len(r.listing.Unread)
	look := func(v *view.Viewer) error {
		differs = compare(v)
		return nil
	}
	if err := r.look(ctx, look); err != nil || !differs {
		return err
	}
	if err := r.source.client.Confirm(ctx, r.listing); err != nil || len(r.listing.Unread) == unread {
		return err
	}
	return r.look(ctx, look)
}

// putAll makes the entries agree with the objects. Removals free names, and an OU can go only when its entries have moved.
func (r *syncRun) putAll(ctx context.Context, stale []*upstream.Item, gone removals) error {
	changes := r.changed
	leaves, err := r.apply(ctx, gone.leaves)
	if err != nil {
		return err
	}
	puts, err := r.putStale(ctx, stale)
	if err != nil {
		return err
	}
	containers, err := r.apply(ctx, gone.containers)
	if err != nil {
		return err
	}
	// What was in conflict before has come last, but an OU must come before its entries.
	slices.SortStableFunc(puts, func(a, b syncStep) int { return len(a.dn) - len(b.dn) })
	if err := r.resolveSwaps(ctx, slices.Concat(leaves, puts, containers)); err != nil {
		return err
	}
	return r.rereadCopy(ctx, changes)
}

// rereadCopy catches up with the changes after the first so many.
func (r *syncRun) rereadCopy(ctx context.Context, changes int) error {
	if r.changed == changes {
		return nil
	}
	return r.look(ctx, func(v *view.Viewer) error {
		r.local = nil // or both would be in memory
		r.local = r.readCopy(v)
		return nil
	})
}

// removals are the steps for what the upstream no longer has, deepest OUs first. If that is more than can be believed, there are none.
type removals struct {
	leaves, containers []syncStep
	implausible        error
}

func (r *syncRun) removals(v *view.Viewer) (gone removals) {
	var missing []*store.Entry
	accounts := 0
	for id, entry := range r.local {
		if entry.newer || r.listing.Has(id) {
			continue
		}
		if e := v.Raw.Entry(entry.id); e != nil {
			missing = append(missing, e)
		}
		if entry.kind == place.Account {
			accounts++
		}
	}
	empty := !slices.ContainsFunc(r.listing.Items, func(item *upstream.Item) bool { return item.Kind == upstream.Account })
	limit := r.source.MaxRemovedPercent
	if limit < 100 && (empty && accounts > 0 || len(missing) > plausibleRemovals && len(missing)*100 > len(r.local)*limit) {
		return removals{implausible: fmt.Errorf("%d of %d synced entries are missing upstream, so none was removed: check base_dn and the "+
			"lookup account's rights, or if this is meant, sync once with max_removed_percent: 100", len(missing), len(r.local))}
	}
	slices.SortFunc(missing, func(a, b *store.Entry) int { return cmp.Or(len(v.Above(b))-len(v.Above(a)), cmp.Compare(a.ID, b.ID)) })
	for _, e := range missing {
		id := e.ID
		step := syncStep{dn: v.DN(e), subject: e.UUID, do: func(w *syncWriter) error { return w.removeSynced(id) }}
		if e.Kind.IsContainer() {
			gone.containers = append(gone.containers, step)
		} else {
			gone.leaves = append(gone.leaves, step)
		}
	}
	return gone
}
