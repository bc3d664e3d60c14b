package directory

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// maxWriteAttempts bounds the retries of a write whose account keeps changing while its password is hashed.
const maxWriteAttempts = 4

// writer is a viewer over a transaction.
type writer struct {
	*viewer
	tx    *store.Tx
	stamp store.Stamp

	// unprepared is slow work that the write needs and the store's writer must
	// not wait for. The write is then taken back, and run again after the work.
	unprepared func(context.Context) error
	committed  func() // if set, runs once the write is durable
}

var errUnprepared = errors.New("the write needs work done outside the writer")

func (d *Directory) newWriter(tx *store.Tx) *writer {
	now := d.opts.Now()
	return &writer{
		viewer: &viewer{View: &tx.View, dir: d, now: now},
		tx:     tx, stamp: store.Stamp{At: now.Unix(), Sequence: tx.NewSequence()},
	}
}

// write runs op in the store's writer with the rights that the caller has there.
func (d *Directory) write(ctx context.Context, c *Caller, op func(*writer) error) error {
	err := translate(d.attemptWrite(ctx, c, op))
	if refused, ok := errors.AsType[*Error](err); ok && refused.Rule != "" {
		d.opts.Observer.Denied(refused.Rule)
	}
	return err
}

func (d *Directory) attemptWrite(ctx context.Context, c *Caller, op func(*writer) error) error {
	if c == nil {
		return errAnonymous
	}
	for range maxWriteAttempts {
		var w *writer
		err := d.store.Update(ctx, func(tx *store.Tx) error {
			w = d.newWriter(tx)
			w.stamp.By = c.account
			if err := w.admit(c, w.standingOf(c.account)); err != nil {
				return err
			}
			if err := op(w); err != nil || w.unprepared == nil {
				return err
			}
			return errUnprepared
		})
		if err == nil && w.committed != nil {
			w.committed()
		}
		if !errors.Is(err, errUnprepared) {
			return err
		}
		if err := w.unprepared(ctx); err != nil {
			return err
		}
	}
	return refuse(Busy, "the account keeps changing: try again")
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
	w.tx.Create(e)
}

func (w *writer) put(e *store.Entry) {
	e.Modified = w.stamp
	w.tx.Put(e)
}
