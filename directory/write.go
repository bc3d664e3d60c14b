package directory

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// maxWriteAttempts bounds the retries of a write whose account keeps changing while its password is hashed.
const maxWriteAttempts = 4

// writer is a viewer over a transaction.
type writer struct {
	*viewer
	tx     *store.Tx
	caller *Caller
	stamp  store.Stamp
	event  event // the audit record, which the operation fills in

	// deferredWork is slow work that the write needs and the store's writer must
	// not wait for. The write is then taken back, and run again after the work.
	deferredWork func(context.Context) error
	committed    func()  // if set, runs once the write is durable
	extraEvents  []event // audit records of what follows from the request

	differences []difference
	storedForm  func() *storedRequest // nil for a request that cannot wait for approval
	approved    bool
}

var errDeferred = errors.New("the write needs work done outside the writer")

func (d *Directory) newWriter(tx *store.Tx) *writer {
	now := d.opts.Now()
	return &writer{
		viewer: &viewer{View: &tx.View, dir: d, now: now},
		tx:     tx, stamp: store.Stamp{At: now.Unix(), Sequence: tx.NewSequence()},
	}
}

// write runs op in the store's writer with the rights that the caller has
// there. Its audit record, named by action, is committed with it.
func (d *Directory) write(ctx context.Context, c *Caller, action string, op func(*writer) error) error {
	w, err := d.attemptWrite(ctx, c, action, op)
	if err == nil {
		return nil
	}
	if held, ok := errors.AsType[*heldError](err); ok {
		return d.submit(ctx, c, held.pending)
	}
	ev := event{Action: action}
	if w != nil {
		ev = w.event
	}
	return d.recordRefusal(ctx, c, ev, translate(err))
}

func (d *Directory) attemptWrite(ctx context.Context, c *Caller, action string, op func(*writer) error) (w *writer, err error) {
	if c == nil {
		return nil, errAnonymous
	}
	for range maxWriteAttempts {
		err = d.store.Update(ctx, func(tx *store.Tx) error {
			w = d.newWriter(tx)
			w.event.Action = action
			return w.run(c, op)
		})
		if err == nil && w.committed != nil {
			w.committed()
		}
		if !errors.Is(err, errDeferred) {
			return w, err
		}
		if err := w.deferredWork(ctx); err != nil {
			return w, err
		}
	}
	return w, refuse(Busy, "the account keeps changing: try again")
}

// enter makes the writer act as the caller.
func (w *writer) enter(c *Caller) error {
	if err := w.admit(c, w.rightsOf(w.Entry(c.account))); err != nil {
		return err
	}
	w.actAs(c)
	if c.mustChange.Load() {
		// As an account with no rights it can change its password, and nothing else.
		w.actor = w.actor.WithoutRights()
	}
	return nil
}

func (w *writer) actAs(c *Caller) {
	w.caller, w.stamp.By = c, c.account
	w.event.Origin, w.event.Actor, w.event.Rule = c.origin, w.refTo(w.self), string(policy.Granted)
}

func (w *writer) run(c *Caller, op func(*writer) error) error {
	if err := w.enter(c); err != nil {
		return err
	}
	if err := op(w); err != nil {
		return err
	}
	// A request is stored with its password's hash. One that cannot wait is refused before that work.
	if w.deferredWork == nil || w.storedForm == nil {
		if err := w.requireApproval(); err != nil {
			return err
		}
	}
	if w.deferredWork != nil {
		return errDeferred
	}
	return w.recordAll()
}

func (w *writer) recordAll() error {
	err := w.record(w.event)
	for _, ev := range w.extraEvents {
		err = cmp.Or(err, w.record(ev))
	}
	w.extraEvents = nil
	return err
}

func (w *writer) newEntry(kind place.Kind, parent place.ID, rdn string) *store.Entry {
	return &store.Entry{
		ID: w.tx.NewID(), Parent: parent, Kind: kind, RDN: rdn,
		UUID: uuid.New(), Created: w.stamp, Modified: w.stamp,
	}
}

func (w *writer) create(e *store.Entry) {
	if e.Value(attrSID) == "" {
		if sid := w.newSID(e); sid != "" {
			e.Set(attrSID, sid)
		}
	}
	w.watch(nil, e)
	w.tx.Create(e)
}

func (w *writer) put(e *store.Entry) {
	old := w.Entry(e.ID)
	w.watch(old, e)
	e.Modified = w.stamp
	w.tx.Put(e)
	if old != nil && old.Parent != e.Parent {
		w.bringAuthenticators(e)
	}
}
