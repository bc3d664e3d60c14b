package directory

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// writer is a viewer over a transaction.
type writer struct {
	*view.Viewer
	tx     *store.Tx
	caller *session.Caller
	stamp  store.Stamp
	event  audit.Event // the audit record, which the operation fills in

	upstream upstreamRules
	password *passwordChange // is the same in each attempt of the request

	// deferredWork is slow work that the write needs and the store's writer must
	// not wait for. The write is then taken back, and run again after the work.
	deferredWork func(context.Context) error
	committed    func()        // if set, runs once the write is durable
	extraEvents  []audit.Event // audit records of what follows from the request

	differences  []difference
	storeRequest func() *storedRequest // nil for a request that cannot wait for approval
	approved     bool
}

// upstreamRules is what a write needs to know of the upstream directories.
type upstreamRules interface {
	// These refuse a change that belongs upstream. The policy has allowed it.
	CheckModify(w *writer, e *store.Entry, edits []edit) error
	CheckRename(w *writer, e, parent *store.Entry, rdn schema.RDN) error
	CheckDelete(w *writer, e *store.Entry) error
	// SetPassword takes over the change if the account is synced, and reports whether it is.
	SetPassword(w *writer, e *store.Entry, p *passwordChange) (synced bool, err error)
}

var errDeferred = errors.New("the write needs work done outside the writer")

// newWriter returns a writer with no caller.
func newWriter(env *view.Env, upstream upstreamRules, tx *store.Tx) *writer {
	v := env.NewViewer(&tx.View)
	return &writer{
		Viewer: v, upstream: upstream, tx: tx, password: new(passwordChange),
		stamp: store.Stamp{At: v.Now.Unix(), Sequence: tx.NewSequence()},
	}
}

func (w *writer) actAs(c *session.Caller) {
	w.caller, w.stamp.By = c, c.Account
	w.event.Origin, w.event.Actor, w.event.Rule = c.Origin, w.RefTo(w.Self), string(policy.Granted)
}

// finish ends a request that has made its changes.
func (w *writer) finish() error {
	// A request is stored with its password's hash. One that cannot wait is refused before that work.
	if w.deferredWork == nil || w.storeRequest == nil {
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
	if e.Value(attr.SID) == "" {
		if sid := w.newSID(e); sid != "" {
			e.Set(attr.SID, sid)
		}
	}
	w.watch(nil, e)
	w.tx.Create(e)
}

func (w *writer) put(e *store.Entry) {
	old := w.Raw.Entry(e.ID)
	w.watch(old, e)
	e.Modified = w.stamp
	w.tx.Put(e)
	if old != nil && old.Parent != e.Parent {
		w.bringAuthenticators(e)
	}
}
