package federation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// A sync takes a snapshot of the upstream and makes the domain agree with it:
// syncentry.go for one entry, syncmembers.go for references, syncbatch.go for
// the transactions. It keeps no record of its progress, so one that is cut
// short is simply finished by the next.

// plausibleRemovals is how many entries a sync may always remove, whatever their share.
const plausibleRemovals = 10

// SyncReport says what a sync did, or would do.
type SyncReport struct {
	Domain    string         `json:"domain"`
	Objects   int            `json:"objects"` // that the upstream has
	Fetched   int            `json:"fetched"` // whose attributes had to be read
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
	horizon uint64    // what was created after this write is newer than the snapshot
	domain  place.ID

	changes   []SyncChange
	conflicts map[string]SyncConflict
	held      map[place.ID]place.ID
}

func (svc *Service) newSyncRun(b *Source) *syncRun {
	return &syncRun{svc: svc, source: b, conflicts: map[string]SyncConflict{}, held: map[place.ID]place.ID{}}
}

func (svc *Service) sync(ctx context.Context, b *Source, dryRun bool) (SyncReport, error) {
	select {
	case b.syncing <- struct{}{}:
		defer func() { <-b.syncing }()
	case <-ctx.Done():
		return SyncReport{}, ctx.Err()
	}
	r := svc.newSyncRun(b)
	if dryRun {
		view, err := svc.Store.View()
		if err != nil {
			return SyncReport{}, err
		}
		defer view.Release()
		r.draft = view.Draft()
	}
	report := SyncReport{Domain: b.Domain}
	err := r.run(ctx, &report)
	report.Changes = append([]SyncChange{}, r.changes...)
	report.Conflicts = slices.AppendSeq([]SyncConflict{}, maps.Values(r.conflicts))
	slices.SortFunc(report.Conflicts, func(a, b SyncConflict) int { return cmp.Compare(a.DN, b.DN) })
	if !dryRun && ctx.Err() == nil {
		b.finished(svc.Options.Now(), report, r.held, err)
	}
	return report, err
}

func (r *syncRun) run(ctx context.Context, report *SyncReport) error {
	if err := r.findDomain(ctx); err != nil {
		return err
	}
	snapshot, err := r.source.client.Snapshot(ctx, r.source.snapshot)
	if err != nil {
		return err
	}
	r.source.snapshot = snapshot
	report.Objects, report.Fetched = len(snapshot.Objects), snapshot.Fetched
	for _, dn := range snapshot.Unread {
		r.conflicts[dn] = SyncConflict{DN: dn, Reason: "it was changing while it was read, or sits below an entry that is no OU"}
	}
	var leaves, containers []syncStep
	var implausible error
	if err := r.look(ctx, func(v *view.Viewer) error {
		leaves, containers, implausible = r.removals(v, snapshot)
		return nil
	}); err != nil {
		return err
	}
	// Removals free names, and an OU can go only when its entries have moved.
	steps := slices.Concat([]syncStep{namesStep(r.source.Domain, snapshot.Domain)}, leaves, putSteps(snapshot.Objects), containers)
	blocked, err := r.apply(ctx, steps)
	if err == nil {
		err = r.resolveSwaps(ctx, blocked)
	}
	if err == nil {
		err = r.linkAll(ctx, snapshot)
	}
	return errors.Join(err, implausible)
}

// findDomain creates the domain if it is absent.
func (r *syncRun) findDomain(ctx context.Context) error {
	_, err := r.transact(ctx, func(w *syncWriter) error {
		r.horizon = w.Stamp.Sequence - 1
		for domain := range w.Raw.Domains {
			if r.svc.sourceOfDomain(w.Viewer, domain) == r.source {
				r.domain = domain.ID
				return nil
			}
		}
		return w.createDomain()
	})
	if err != nil {
		return fmt.Errorf("the domain %s cannot be created: %w", r.source.Domain, err)
	}
	return nil
}

// removals returns the steps for what the upstream no longer has, deepest OUs
// first. If that is more than can be believed, it returns why and no steps.
func (r *syncRun) removals(v *view.Viewer, snapshot *upstream.Snapshot) (leaves, containers []syncStep, implausible error) {
	present, empty := make(map[uuid.UUID]bool, len(snapshot.Objects)), true
	for _, o := range snapshot.Objects {
		present[o.ID], empty = true, empty && o.Kind != upstream.Account
	}
	synced, accounts := 0, 0
	for e := range v.Raw.Descendants(r.domain) {
		if !attr.IsSet(e, attr.Synced) {
			continue
		}
		synced++
		if present[e.UUID] || snapshot.Unread[e.UUID] != "" || e.Created.Sequence > r.horizon {
			continue
		}
		step := syncStep{dn: v.DN(e), subject: e.UUID, do: func(w *syncWriter) error { return w.removeSynced(e.ID) }}
		if e.Kind.IsContainer() {
			containers = append(containers, step)
			continue
		}
		leaves = append(leaves, step)
		if e.Kind == place.Account {
			accounts++
		}
	}
	gone, limit := len(leaves)+len(containers), r.source.MaxRemovedPercent
	if limit < 100 && (empty && accounts > 0 || gone > plausibleRemovals && gone*100 > synced*limit) {
		return nil, nil, fmt.Errorf("%d of %d synced entries are missing upstream, so none was removed: check base_dn and the "+
			"lookup account's rights, or if this is meant, sync once with max_removed_percent: 100", gone, synced)
	}
	slices.Reverse(containers)
	return leaves, containers, nil
}

func putSteps(objects []*upstream.Object) []syncStep {
	steps := make([]syncStep, len(objects))
	for i, o := range objects {
		steps[i] = syncStep{dn: o.DN, subject: o.ID, do: func(w *syncWriter) error { return w.syncEntry(o) }}
	}
	return steps
}
