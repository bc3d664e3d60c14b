package approval

import (
	"context"
	"errors"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// openPending returns an operation that still waits.
func openPending(v *view.Viewer, id string) (*write.Pending, error) {
	p, err := findPending(v, id)
	if err == nil && p.StatusAt(v.Now) != write.StatusPending {
		return nil, proto.Refuse(proto.Unwilling, "the operation has ended: it is %s", p.StatusAt(v.Now))
	}
	return p, err
}

func ownPending(v *view.Viewer, id string) (*write.Pending, error) {
	p, err := openPending(v, id)
	if err != nil {
		return nil, err
	}
	return p, proto.Refusal(v.Actor.MayActAsMaker(p.Maker.ID))
}

func authoriseDecision(v *view.Viewer, p *write.Pending) error {
	if err := proto.Refusal(mayCheck(v, v.Actor, p)); err != nil {
		return err
	}
	return proto.Refusal(v.Actor.MayStandAsChecker(p.Checker))
}

// endOperation stores the outcome of an operation, and forgets its request.
func endOperation(w *write.Tx, id string, p write.Pending, status string, by place.ID, note string) error {
	if len(note) > maxNoteBytes {
		return proto.Refuse(proto.ConstraintViolation, "a note takes at most %d bytes", maxNoteBytes)
	}
	w.AboutPending(id, p, note)
	p.Status, p.Request, p.Decided, p.Decider, p.Note = status, nil, w.Now.UTC(), by, note
	write.DeleteDocument(w, write.OpenOperations, id)
	write.PutDocument(w, write.DecidedOperations, id, p)
	w.Committed = func() { w.Env.Options.Observer.Approval(status) }
	return nil
}

// decidable returns an operation that the writer may approve or reject.
func decidable(w *write.Tx, id string) (*write.Pending, error) {
	p, err := openPending(w.Viewer, id)
	if err != nil {
		return nil, err
	}
	w.AboutPending(id, *p, "")
	return p, authoriseDecision(w.Viewer, p)
}

// Decision ends the pending operation with an ID.
type Decision struct{ ID, Note string }

// Withdraw ends one of the caller's own operations.
func Withdraw(w *write.Tx, req Decision) error {
	id, note := req.ID, req.Note
	p, err := ownPending(w.Viewer, id)
	if err != nil {
		return err
	}
	return endOperation(w, id, *p, write.StatusWithdrawn, w.Self.ID, note)
}

// Reject ends an operation without running it.
func Reject(w *write.Tx, req Decision) error {
	id, note := req.ID, req.Note
	p, err := decidable(w, id)
	if err != nil {
		return err
	}
	return endOperation(w, id, *p, write.StatusRejected, w.Self.ID, note)
}

// Approve runs an operation at once, with the rights that its maker has now. One that can no longer run ends as failed.
func (svc *Service) Approve(ctx context.Context, c *session.Caller, req Decision) error {
	id, note := req.ID, req.Note
	var failure *proto.Error
	err := svc.Write(ctx, c, "approve", func(w *write.Tx) error {
		failure = nil
		p, err := decidable(w, id)
		if err != nil {
			return err
		}
		if err := proto.Translate(svc.runAsMaker(w, id, p)); err != nil {
			if why, refused := errors.AsType[*proto.Error](err); refused && why.Fault != proto.Unavailable {
				failure = whyNotRun(why)
				return failure
			}
			return err
		}
		return endOperation(w, id, *p, write.StatusApproved, w.Self.ID, note)
	})
	if failure == nil {
		return err
	}
	// If this is lost, the next approval meets the same fault.
	_ = svc.Write(ctx, c, "fail", func(w *write.Tx) error {
		p, err := decidable(w, id)
		if err != nil {
			return err
		}
		return endOperation(w, id, *p, write.StatusFailed, w.Self.ID, failure.Message)
	})
	return err
}

// whyNotRun rewords a refusal, which was meant for the maker, for the checker.
func whyNotRun(why *proto.Error) *proto.Error {
	if why.Fault == proto.Denied || why.Fault == proto.NoSuchEntry {
		return &proto.Error{Fault: proto.Denied, Rule: why.Rule, Message: "the operation cannot run: its maker may no longer do this, or the entry is gone"}
	}
	return proto.Refuse(proto.Unwilling, "the operation cannot run: %s", why.Message)
}

func (svc *Service) runAsMaker(w *write.Tx, id string, p *write.Pending) error {
	account := w.Raw.Entry(p.Maker.ID)
	if account == nil || w.CheckAccountActive(account) != nil {
		return proto.Refuse(proto.Denied, "the maker is gone or disabled")
	}
	return svc.Replay(w, account, id, p)
}

// ExpirePending ends the operations whose time is up, and forgets those that were decided long ago.
func (svc *Service) ExpirePending(ctx context.Context) error {
	expired := 0
	err := svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error {
		expired = 0
		for id, p := range write.DecidedOperations.All(w.Raw.View) {
			if w.Now.Sub(p.Decided) > decidedKept {
				write.DeleteDocument(w, write.DecidedOperations, id)
			}
		}
		for id, p := range write.OpenOperations.All(w.Raw.View) {
			if p.StatusAt(w.Now) == write.StatusExpired {
				expired++
				w.Event = audit.Event{Action: "expire"}
				if err := errors.Join(endOperation(w, id, p, write.StatusExpired, 0, ""), w.Record(w.Event)); err != nil {
					return err
				}
			}
		}
		w.Event = audit.Event{} // each has its record
		return nil
	})
	for ; err == nil && expired > 0; expired-- {
		svc.Options.Observer.Approval(write.StatusExpired)
	}
	return err
}
