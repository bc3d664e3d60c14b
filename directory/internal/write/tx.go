package write

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Tx is a viewer over a transaction. It is the only way to change an entry, and [Run] the only way to get one.
type Tx struct {
	edit.Editor
	Caller *session.Caller // nil for the server's own work
	Stamp  store.Stamp

	// Event is the request's audit record, which the operation fills in. With no action there is
	// none. Either way the records of further effects take their actor and origin from it.
	Event audit.Event

	Password     *PasswordChange       // is the same in each attempt of the request
	StoreRequest func() *StoredRequest // nil for a request that cannot wait for approval
	Approved     *Proposal             // what a checker has agreed to, if the request has waited

	// DeferredWork is slow work that the write needs and the store's writer must not wait
	// for. Once the gate has allowed the write, that is taken back and run again after the work.
	DeferredWork func(context.Context) error
	Committed    func() // if set, runs once the write is durable

	// KeepsOldNames lets an export of an older store come in with the names that it had.
	KeepsOldNames bool

	store    *store.Tx
	upstream Upstream
	outer    *Tx                 // if this is one step of a larger write
	system   *policy.SystemActor // acts in place of the caller's rights
	effects  effects
	batch    batch // of the steps, if they wait for approval together

	hasText     *bool // see mayFindText
	actsOutside bool  // the deferred work cannot be taken back
	lastRefusal error // is given only if nothing else stops the write
}

// Upstream is what a write needs to know of the upstream directories.
type Upstream interface {
	// Backs reports whether a domain has an upstream.
	Backs(v *view.Viewer, domain place.ID) bool
	// These refuse a change that belongs upstream. The policy has allowed it.
	CheckModify(w *Tx, e *store.Entry, edits []edit.Edit) error
	CheckRename(w *Tx, e, parent *store.Entry, rdn schema.RDN) error
	CheckDelete(w *Tx, e *store.Entry) error
	// SetPassword takes over the change if the account is synced, and reports whether it is.
	SetPassword(w *Tx, e *store.Entry, p *PasswordChange) (synced bool, err error)
}

// ErrDeferred takes a write back, so that its DeferredWork can be done.
var ErrDeferred = errors.New("the write needs work done outside the writer")

// Run lets op make its changes in a transaction of the store, and takes them through the gate.
// op starts with no rights. After an error the store must take the transaction back.
func Run(env *view.Env, upstream Upstream, tx *store.Tx, op func(*Tx) error) (*Tx, error) {
	v := env.NewViewer(&tx.View)
	w := &Tx{
		Editor: edit.Editor{Viewer: v}, upstream: upstream, store: tx, Password: new(PasswordChange),
		Stamp: store.Stamp{At: v.Now.Unix(), Sequence: tx.NewSequence()},
	}
	if err := op(w); err != nil {
		return w, err
	}
	return w, w.passGate()
}

// Step is Run for one request within this write. It passes the gate by itself, and has its own actor.
func (w *Tx) Step(op func(*Tx) error) (*Tx, error) {
	defer w.Forget()
	return Run(w.Env, w.upstream, w.store, func(step *Tx) error {
		step.outer = w
		return op(step)
	})
}

// ActAs names the caller as the author of the write. The viewer has its rights already.
func (w *Tx) ActAs(c *session.Caller) {
	w.Caller, w.Stamp.By = c, c.Account
	w.Event.Origin, w.Event.Actor, w.Event.Rule = c.Origin, w.RefTo(w.Self), string(policy.Granted)
}

// ActAsSystem has the gate judge the write as a task of the server, and not by a caller's rights.
func (w *Tx) ActAsSystem(actor policy.SystemActor) { w.system = &actor }

// ActOutside defers work that changes another system, and so cannot be taken back.
// It is done only when the gate has nothing against the write.
func (w *Tx) ActOutside(work func(context.Context) error) { w.DeferredWork, w.actsOutside = work, true }

// OnCommit adds to what runs once the write is durable.
func (w *Tx) OnCommit(then func()) {
	earlier := w.Committed
	w.Committed = func() {
		if earlier != nil {
			earlier()
		}
		then()
	}
}

// NewEntry returns an entry with a new identity, which is not stored yet.
func (w *Tx) NewEntry(kind place.Kind, parent place.ID, rdn string) *store.Entry {
	return &store.Entry{
		ID: w.store.NewID(), Parent: parent, Kind: kind, RDN: rdn,
		UUID: uuid.New(), Created: w.Stamp, Modified: w.Stamp,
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
