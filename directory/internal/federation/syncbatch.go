package federation

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const (
	// syncBatch bounds the entries of one transaction, so that other writes go on.
	syncBatch = 500
	// linksPerEntry is how many memberships take as long to write as one entry.
	linksPerEntry = 6
)

// syncStep is the work on one entry. A step that fails leaves a valid tree behind.
type syncStep struct {
	dn      string
	subject uuid.UUID
	extra   int // memberships that it changes
	do      func(*syncWriter) error
}

// syncWriter is a writer that acts for the upstream, and what came of its work.
type syncWriter struct {
	*write.Tx
	run *syncRun

	changes   []SyncChange
	conflicts map[string]SyncConflict
	held      map[place.ID]place.ID
	blocked   []syncStep
	parked    map[place.ID]former
	parents   map[uuid.UUID]place.ID
}

func (r *syncRun) newWriter(tx *write.Tx) *syncWriter {
	w := &syncWriter{
		Tx: tx, run: r,
		conflicts: map[string]SyncConflict{}, held: map[place.ID]place.ID{}, parked: map[place.ID]former{},
		parents: map[uuid.UUID]place.ID{},
	}
	w.actAsUpstream()
	return w
}

// actAsUpstream makes the upstream the actor. Its domain, once that exists, stands for it in the audit log.
func (w *syncWriter) actAsUpstream() {
	w.ActAsSystem(policy.SystemActor{Task: policy.Sync, Domain: w.run.domain})
	w.Event.Rule, w.Event.Origin = string(policy.Sync), proto.Origin{Protocol: "upstream"}
	if domain := w.RefTo(w.Raw.Entry(w.run.domain)); domain != nil {
		domain.Text = "upstream:" + w.run.source.Domain
		w.Event.Actor = domain
	}
}

// look reads the store as the run has left it so far.
func (r *syncRun) look(ctx context.Context, read func(*view.Viewer) error) error {
	if r.draft == nil {
		return r.svc.Inspect(ctx, read)
	}
	err := read(r.svc.NewViewer(&r.draft.View))
	return errors.Join(err, r.draft.Err(), ctx.Err())
}

// route is how a transaction gets to the store's writer.
type route bool

const (
	direct    route = false
	rehearsed route = true // it is tried on a draft, and goes on only if that changed something
)

// transact runs op as the upstream. In a dry run, that is on a draft alone.
func (r *syncRun) transact(ctx context.Context, way route, op func(*syncWriter) error) (w *syncWriter, err error) {
	attempt := func(tx *store.Tx) error {
		err := r.svc.RunAsSystem(tx, policy.Sync, func(tx *write.Tx) error {
			w = r.newWriter(tx)
			return op(w)
		})
		return cmp.Or(tx.Err(), err)
	}
	var draft *store.Tx
	if way == rehearsed || r.draft != nil {
		err = r.look(ctx, func(v *view.Viewer) error {
			draft = v.Raw.Draft()
			return attempt(draft)
		})
	}
	switch {
	case err == nil && r.draft != nil:
		r.draft = draft
	case err == nil && (way == direct || len(w.changes) > 0):
		err = proto.Translate(r.svc.Store.Update(ctx, attempt))
	}
	if err == nil {
		if len(w.changes) > 0 {
			r.writes[w.Stamp.Sequence] = true
		}
		r.changed += len(w.changes)
		if !r.counting {
			r.changes = append(r.changes, w.changes...)
		}
		maps.Copy(r.conflicts, w.conflicts)
		maps.Copy(r.held, w.held)
	}
	return w, err
}

// apply takes the steps in batches, and returns those that failed.
func (r *syncRun) apply(ctx context.Context, steps []syncStep) (blocked []syncStep, err error) {
	for len(steps) > 0 {
		n := 0
		for work := 0; n < len(steps) && work < syncBatch; n++ {
			work += 1 + steps[n].extra/linksPerEntry
		}
		w, err := r.transact(ctx, direct, func(w *syncWriter) error {
			w.take(steps[:n])
			return nil
		})
		if err != nil {
			return nil, err
		}
		blocked, steps = append(blocked, w.blocked...), steps[n:]
	}
	return blocked, nil
}

func (w *syncWriter) take(steps []syncStep) {
	for _, step := range steps {
		if err := step.do(w); err != nil {
			w.conflict(step.dn, err.Error())
			w.blocked = append(w.blocked, step)
		}
	}
}

// conflict notes one more reason why something of an object is left out.
func (w *syncWriter) conflict(dn, reason string) {
	c := w.conflicts[dn]
	if c.Reason == "" {
		c.DN, c.Reason = dn, reason
	} else if !strings.Contains(c.Reason, reason) {
		c.Reason += "; " + reason
	}
	w.conflicts[dn] = c
}

var errBlocked = errors.New("a step is blocked")

// resolveSwaps takes the steps that block only each other, as two accounts that swap
// names do. In one transaction they all give up their names and take the new
// ones. A step that fails even so is a true conflict, and the rest try without it.
func (r *syncRun) resolveSwaps(ctx context.Context, steps []syncStep) error {
	for len(steps) > 0 {
		w, err := r.transact(ctx, rehearsed, func(w *syncWriter) error {
			w.park(steps)
			w.take(steps)
			if len(w.blocked) > 0 {
				return errBlocked
			}
			return nil
		})
		if err == nil {
			for _, step := range steps {
				if _, remains := w.conflicts[step.dn]; !remains {
					delete(r.conflicts, step.dn)
					if r.source.retained[step.subject].Object != nil { // and so it is not volatile
						delete(r.unsettled, step.subject)
					}
				}
			}
		}
		if !errors.Is(err, errBlocked) {
			return err
		}
		failed := map[uuid.UUID]bool{}
		for _, step := range w.blocked {
			failed[step.subject] = true
		}
		steps = slices.DeleteFunc(steps, func(step syncStep) bool { return failed[step.subject] })
	}
	return nil
}

// former is an entry as it was before the transaction.
type former struct {
	*store.Entry
	dn string
}

func (w *syncWriter) park(steps []syncStep) {
	for _, step := range steps {
		if e := w.syncedEntry(step.subject); e != nil {
			w.parked[e.ID] = former{e, w.DN(e)}
		}
	}
	// The deepest go first, so that the audit log has each under its real name.
	for _, was := range slices.SortedFunc(maps.Values(w.parked), func(a, b former) int { return len(b.dn) - len(a.dn) }) {
		e := was.Clone()
		if e.Value(attr.SAM) != "" {
			e.Set(attr.SAM, uuid.NewString())
		}
		e.RDN = "cn=" + uuid.NewString()
		e.Set(attr.UID)
		e.Set(attr.UPN)
		w.PutUnstamped(e)
	}
}

func (w *syncWriter) formerOf(e *store.Entry) former {
	if was, parked := w.parked[e.ID]; parked {
		return was
	}
	return former{e, w.DN(e)}
}
