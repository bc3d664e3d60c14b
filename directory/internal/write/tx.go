package write

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Tx is a viewer over a transaction.
type Tx struct {
	*view.Viewer
	Store  *store.Tx
	Caller *session.Caller
	Stamp  store.Stamp
	Event  audit.Event // the audit record, which the operation fills in

	upstream Upstream
	Password *PasswordChange // is the same in each attempt of the request

	// DeferredWork is slow work that the write needs and the store's writer must
	// not wait for. The write is then taken back, and run again after the work.
	DeferredWork func(context.Context) error
	Committed    func()        // if set, runs once the write is durable
	extraEvents  []audit.Event // audit records of what follows from the request

	differences  []difference
	StoreRequest func() *StoredRequest // nil for a request that cannot wait for approval
	Approved     bool
}

// Upstream is what a write needs to know of the upstream directories.
type Upstream interface {
	// These refuse a change that belongs upstream. The policy has allowed it.
	CheckModify(w *Tx, e *store.Entry, edits []Edit) error
	CheckRename(w *Tx, e, parent *store.Entry, rdn schema.RDN) error
	CheckDelete(w *Tx, e *store.Entry) error
	// SetPassword takes over the change if the account is synced, and reports whether it is.
	SetPassword(w *Tx, e *store.Entry, p *PasswordChange) (synced bool, err error)
}

// ErrDeferred takes a write back, so that its DeferredWork can be done.
var ErrDeferred = errors.New("the write needs work done outside the writer")

// Begin returns a writer with no caller.
func Begin(env *view.Env, upstream Upstream, tx *store.Tx) *Tx {
	v := env.NewViewer(&tx.View)
	return &Tx{
		Viewer: v, upstream: upstream, Store: tx, Password: new(PasswordChange),
		Stamp: store.Stamp{At: v.Now.Unix(), Sequence: tx.NewSequence()},
	}
}

// ActAs names the caller as the author of the write. The viewer has its rights already.
func (w *Tx) ActAs(c *session.Caller) {
	w.Caller, w.Stamp.By = c, c.Account
	w.Event.Origin, w.Event.Actor, w.Event.Rule = c.Origin, w.RefTo(w.Self), string(policy.Granted)
}

// Finish ends a request that has made its changes.
func (w *Tx) Finish() error {
	// A request is stored with its password's hash. One that cannot wait is refused before that work.
	if w.DeferredWork == nil || w.StoreRequest == nil {
		if err := w.requireApproval(); err != nil {
			return err
		}
	}
	if w.DeferredWork != nil {
		return ErrDeferred
	}
	return w.RecordAll()
}

// RecordAll appends the request's audit records.
func (w *Tx) RecordAll() error {
	err := w.Record(w.Event)
	for _, ev := range w.extraEvents {
		err = cmp.Or(err, w.Record(ev))
	}
	w.extraEvents = nil
	return err
}

// NewEntry returns an entry with a new identity, which is not stored yet.
func (w *Tx) NewEntry(kind place.Kind, parent place.ID, rdn string) *store.Entry {
	return &store.Entry{
		ID: w.Store.NewID(), Parent: parent, Kind: kind, RDN: rdn,
		UUID: uuid.New(), Created: w.Stamp, Modified: w.Stamp,
	}
}

// Create stores a new entry.
func (w *Tx) Create(e *store.Entry) {
	if e.Value(attr.SID) == "" {
		if sid := w.newSID(e); sid != "" {
			e.Set(attr.SID, sid)
		}
	}
	w.watch(nil, e)
	w.Store.Create(e)
}

// Put stores a changed entry.
func (w *Tx) Put(e *store.Entry) {
	old := w.Raw.Entry(e.ID)
	w.watch(old, e)
	e.Modified = w.Stamp
	w.Store.Put(e)
	if old != nil && old.Parent != e.Parent {
		w.bringAuthenticators(e)
	}
}

// newSID gives an entry its objectSid. All domains share the suffix's, so a SID survives a move.
func (w *Tx) newSID(e *store.Entry) string {
	if e.Kind != place.Domain && e.Kind != place.Account && e.Kind != place.Group {
		return ""
	}
	domain := w.Raw.Container(place.SuffixID).Value(attr.SID)
	if e.Kind == place.Domain {
		return domain
	}
	return ad.WithRID(domain, uint32(attr.FirstRID+e.ID))
}
