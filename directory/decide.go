package directory

import (
	"context"
	"errors"
	"reflect"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// openPending returns an operation that still waits.
func (v *viewer) openPending(id string) (*pending, error) {
	p, err := v.findPending(id)
	if err == nil && p.statusAt(v.now) != statusPending {
		return nil, refuse(Unwilling, "the operation has ended: it is %s", p.statusAt(v.now))
	}
	return p, err
}

func (v *viewer) ownPending(id string) (*pending, error) {
	p, err := v.openPending(id)
	if err != nil {
		return nil, err
	}
	return p, refusal(v.actor.MayActAsMaker(p.Maker.ID))
}

func (v *viewer) authoriseDecision(p *pending) error {
	if err := refusal(v.mayCheck(v.actor, p)); err != nil {
		return err
	}
	return refusal(v.actor.MayStandAsChecker(p.Checker))
}

// end stores the outcome of an operation, and forgets its request.
func (w *writer) end(id string, p pending, status string, by place.ID, note string) error {
	if len(note) > maxNoteBytes {
		return refuse(ConstraintViolation, "a note takes at most %d bytes", maxNoteBytes)
	}
	w.aboutPending(id, p, note)
	p.Status, p.Request, p.Decided, p.Decider, p.Note = status, nil, w.now.UTC(), by, note
	openOperations.Delete(w.tx, id)
	decidedOperations.Put(w.tx, id, p)
	w.committed = func() { w.dir.opts.Observer.Approval(status) }
	return nil
}

// decidable returns an operation that the writer may approve or reject.
func (w *writer) decidable(id string) (*pending, error) {
	p, err := w.openPending(id)
	if err != nil {
		return nil, err
	}
	w.aboutPending(id, *p, "")
	return p, w.authoriseDecision(p)
}

// Withdraw ends one of the caller's own operations.
func (d *Directory) Withdraw(ctx context.Context, c *Caller, id, note string) error {
	if d.follows() {
		return d.forward(ctx, c, "Withdraw", id, note)
	}
	return d.write(ctx, c, "withdraw", func(w *writer) error {
		p, err := w.ownPending(id)
		if err != nil {
			return err
		}
		return w.end(id, *p, statusWithdrawn, w.self.ID, note)
	})
}

// Reject ends an operation without running it.
func (d *Directory) Reject(ctx context.Context, c *Caller, id, note string) error {
	if d.follows() {
		return d.forward(ctx, c, "Reject", id, note)
	}
	return d.write(ctx, c, "reject", func(w *writer) error {
		p, err := w.decidable(id)
		if err != nil {
			return err
		}
		return w.end(id, *p, statusRejected, w.self.ID, note)
	})
}

// Approve runs an operation at once, with the rights that its maker has now. One that can no longer run ends as failed.
func (d *Directory) Approve(ctx context.Context, c *Caller, id, note string) error {
	if d.follows() {
		return d.forward(ctx, c, "Approve", id, note)
	}
	var failure *Error
	err := d.write(ctx, c, "approve", func(w *writer) error {
		failure = nil
		p, err := w.decidable(id)
		if err != nil {
			return err
		}
		if err := translate(w.runAsMaker(id, p)); err != nil {
			if why, refused := errors.AsType[*Error](err); refused && why.Fault != Unavailable {
				failure = whyNotRun(why)
				return failure
			}
			return err
		}
		return w.end(id, *p, statusApproved, w.self.ID, note)
	})
	if failure == nil {
		return err
	}
	// If this is lost, the next approval meets the same fault.
	_ = d.write(ctx, c, "fail", func(w *writer) error {
		p, err := w.decidable(id)
		if err != nil {
			return err
		}
		return w.end(id, *p, statusFailed, w.self.ID, failure.Message)
	})
	return err
}

// whyNotRun rewords a refusal, which was meant for the maker, for the checker.
func whyNotRun(why *Error) *Error {
	if why.Fault == Denied || why.Fault == NoSuchEntry {
		return &Error{Fault: Denied, Rule: why.Rule, Message: "the operation cannot run: its maker may no longer do this, or the entry is gone"}
	}
	return refuse(Unwilling, "the operation cannot run: %s", why.Message)
}

func (w *writer) runAsMaker(id string, p *pending) error {
	account := w.Entry(p.Maker.ID)
	if account == nil || w.checkAccountActive(account) != nil {
		return refuse(Denied, "the maker is gone or disabled")
	}
	maker := w.dir.newWriter(w.tx)
	maker.effectiveRights = *maker.rightsOf(account)
	maker.actAs(&Caller{dir: w.dir, account: account.ID, origin: p.Origin})
	maker.approved = true
	if err := p.Request.replay(maker); err != nil {
		return err
	}
	if err := maker.checkTakeOver(); err != nil {
		return err
	}
	if !reflect.DeepEqual(maker.proposed(), p.Proposal.Entries) {
		return errStaleRequest
	}
	maker.event.Message = "approved as operation " + id
	return maker.recordAll()
}

func (d *Directory) expirePending(ctx context.Context) error {
	expired := 0
	err := d.store.Update(ctx, func(tx *store.Tx) error {
		w := d.newWriter(tx)
		expired = 0
		for id, p := range decidedOperations.All(w.View) {
			if w.now.Sub(p.Decided) > decidedKept {
				decidedOperations.Delete(tx, id)
			}
		}
		for id, p := range openOperations.All(w.View) {
			if p.statusAt(w.now) == statusExpired {
				expired++
				w.event = event{Action: "expire"}
				if err := errors.Join(w.end(id, p, statusExpired, 0, ""), w.record(w.event)); err != nil {
					return err
				}
			}
		}
		return nil
	})
	for ; err == nil && expired > 0; expired-- {
		d.opts.Observer.Approval(statusExpired)
	}
	return err
}
