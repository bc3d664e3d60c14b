package directory

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const defaultPendingExpiry = 7 * 24 * time.Hour

const maxPendingPerMaker = 500

const (
	decidedKept  = 30 * 24 * time.Hour // the audit log keeps the rest
	maxNoteBytes = 2000
)

// The statuses of a pending operation.
const (
	statusPending   = "pending"
	statusApproved  = "approved"
	statusRejected  = "rejected"
	statusWithdrawn = "withdrawn"
	statusExpired   = "expired"
	statusFailed    = "failed"
)

// pending is a guarded write, as it is stored.
type pending struct {
	Status   string         `json:"status"`
	Maker    view.EntryRef  `json:"maker"`
	Held     []string       `json:"held"` // the maker's privileges when it asked
	Origin   Origin         `json:"origin"`
	Target   *view.EntryRef `json:"target"`
	Asked    time.Time      `json:"asked"`
	Expires  time.Time      `json:"expires"`
	Proposal proposal       `json:"proposal"`
	Request  *storedRequest `json:"request,omitempty"` // until it is decided
	Checker  place.ID       `json:"checker,omitempty"` // the one that the maker named

	Decided time.Time `json:"decided,omitzero"`
	Decider place.ID  `json:"decider,omitempty"`
	Note    string    `json:"note,omitempty"`
}

// The open ones are kept apart, so that a new request does not read through the decided.
var (
	openOperations    = store.Collection[pending]{Name: "pending"}
	decidedOperations = store.Collection[pending]{Name: "decided"}
)

// approvalService lists and decides the writes that wait for approval.
type approvalService struct{ *pipeline }

// PendingOperation is a guarded write, as far as its reader may see it.
type PendingOperation struct {
	ID         string          `json:"id"`
	Status     string          `json:"status"`
	Operations []Operation     `json:"operations"`
	Maker      string          `json:"maker"`
	Target     string          `json:"target,omitempty"`
	Asked      time.Time       `json:"asked"`
	Expires    time.Time       `json:"expires"`
	Changes    []PendingChange `json:"changes"`
	Checker    string          `json:"checker,omitempty"` // the display name of the one that the maker named

	Decided time.Time `json:"decided,omitzero"`
	Decider string    `json:"decider,omitempty"` // a display name
	Note    string    `json:"note,omitempty"`

	CanDecide   bool `json:"canDecide"`
	CanWithdraw bool `json:"canWithdraw"`
}

// heldError ends a guarded write, and carries what is to be stored in its place.
type heldError struct{ pending }

func (*heldError) Error() string { return "the write needs approval" }

// hold returns the error that keeps a guarded write from being made.
func (w *writer) hold(p *proposal) error {
	if w.storeRequest == nil {
		return proto.Refuse(Unwilling, "this change needs approval (%s), so it must be asked for on its own", joinOperations(p.Operations))
	}
	target := w.event.Target
	if w.event.Action == "add" {
		target = p.Entries[0].After
	}
	return &heldError{pending{
		Status: statusPending, Maker: *w.event.Actor, Held: w.Actor.Privileges.Names(), Origin: w.caller.Origin,
		Target: target, Proposal: *p, Request: w.storeRequest(),
		Asked: w.Now.UTC(), Expires: w.Now.Add(cmp.Or(w.Env.Rules().MakerChecker.Expiry, defaultPendingExpiry)).UTC(),
	}}
}

func joinOperations(ops []Operation) string { return strings.Trim(fmt.Sprint(ops), "[]") }

func (w *writer) aboutPending(id string, p pending, note string) {
	w.event.Target = p.Target
	w.event.Message = "operation " + id + " (" + joinOperations(p.Proposal.Operations) + ")"
	if note != "" {
		w.event.Message += ": " + audit.Clip(note)
	}
}

func (p pending) statusAt(now time.Time) string {
	if p.Status == statusPending && !now.Before(p.Expires) {
		return statusExpired
	}
	return p.Status
}

// mayCheck asks about an account as the checker of an operation, whoever was named.
// It must be above the maker as that was and as it is, or stepping down would make a peer a checker.
func mayCheck(v *view.Viewer, checker *policy.Actor, p *pending) policy.Decision {
	targets := targets(v, &p.Proposal)
	decision := checker.MayCheck(p.makerThen(), targets)
	if maker := v.Raw.Entry(p.Maker.ID); maker != nil && decision.Allowed() {
		return checker.MayCheck(v.Target(maker), targets)
	}
	return decision
}

func (p *pending) makerThen() policy.Target {
	maker := p.Maker.Target()
	maker.Rights.Privileges = 0
	for _, name := range p.Held {
		privilege, _ := policy.ParsePrivilege(name)
		maker.Rights.Privileges |= privilege
	}
	return maker
}

// knows reports whether an operation exists for the viewer.
func knows(v *view.Viewer, p *pending) bool {
	return v.Actor.MayKnowOf(policy.OperationSight{
		Maker: p.Maker.ID, OverseesMaker: v.Oversees(&p.Maker), OverseesTarget: p.Target != nil && v.Oversees(p.Target),
		MayCheck: mayCheck(v, v.Actor, p).Allowed(),
	}).Allowed()
}

func findPending(v *view.Viewer, id string) (*pending, error) {
	p, ok := openOperations.Get(v.Raw.View, id)
	if !ok {
		p, ok = decidedOperations.Get(v.Raw.View, id)
	}
	if !ok || !knows(v, &p) {
		return nil, proto.Refuse(NoSuchEntry, "no such pending operation")
	}
	return &p, nil
}

func showPending(v *view.Viewer, id string, p *pending) PendingOperation {
	shown := PendingOperation{
		ID: id, Status: p.statusAt(v.Now), Operations: p.Proposal.Operations, Maker: p.Maker.Text,
		Asked: p.Asked, Expires: p.Expires, Changes: showProposal(v, &p.Proposal, p.Maker.ID != v.Self.ID), Decided: p.Decided, Note: p.Note,
	}
	shown.Target, _ = showRef(v, p.Target)
	load := v.Follow
	if p.Maker.ID == v.Self.ID {
		load = v.Raw.Entry
	}
	shown.Checker, shown.Decider = attr.DisplayName(load(p.Checker)), attr.DisplayName(load(p.Decider))
	if shown.Status == statusPending {
		shown.CanDecide, shown.CanWithdraw = authoriseDecision(v, p) == nil, v.Actor.MayActAsMaker(p.Maker.ID).Allowed()
	}
	return shown
}

// PendingOperations lists, newest first, the caller's own operations and those
// that it may decide. With decided, it adds those that have ended lately.
func (svc *approvalService) PendingOperations(ctx context.Context, c *session.Caller, decided bool) (list []PendingOperation, err error) {
	collections := []store.Collection[pending]{openOperations}
	if decided {
		collections = append(collections, decidedOperations)
	}
	err = svc.read(ctx, c, "pending", func(v *view.Viewer) error {
		for _, collection := range collections {
			for id, p := range collection.All(v.Raw.View) {
				if (p.Maker.ID == v.Self.ID || mayCheck(v, v.Actor, &p).Allowed()) && (decided || p.statusAt(v.Now) == statusPending) {
					list = append(list, showPending(v, id, &p))
				}
			}
		}
		return nil
	})
	slices.SortStableFunc(list, func(a, b PendingOperation) int { return b.Asked.Compare(a.Asked) })
	return list, err
}

// PendingOperation returns one operation.
func (svc *approvalService) PendingOperation(ctx context.Context, c *session.Caller, id string) (shown PendingOperation, err error) {
	err = svc.read(ctx, c, "pending", func(v *view.Viewer) error {
		p, err := findPending(v, id)
		if err == nil {
			shown = showPending(v, id, p)
		}
		return err
	})
	return shown, err
}

// WaitingOperations counts the operations that wait for a decision, whoever made them.
func (svc *approvalService) WaitingOperations() (n int) {
	// A store that cannot be read has none that could be decided.
	_ = svc.Inspect(context.Background(), func(v *view.Viewer) error {
		for _, p := range openOperations.All(v.Raw.View) {
			if p.statusAt(v.Now) == statusPending {
				n++
			}
		}
		return nil
	})
	return n
}

// submit stores a guarded write, and returns the error that tells its maker so.
func (p *pipeline) submit(ctx context.Context, c *session.Caller, held pending) error {
	id := strings.ToLower(rand.Text()[:16])
	err := p.write(ctx, c, "request", func(w *writer) error {
		w.aboutPending(id, held, "")
		w.event.Outcome = statusPending
		open := 0
		for _, other := range openOperations.All(w.Raw.View) {
			if other.Maker.ID == held.Maker.ID {
				open++
			}
		}
		if open >= maxPendingPerMaker {
			return proto.Refuse(LimitExceeded, "you have %d operations waiting for approval: withdraw some, or wait", open)
		}
		openOperations.Put(w.tx, id, held)
		w.committed = func() { p.Options.Observer.Approval(statusPending) }
		return nil
	})
	if err != nil {
		return err
	}
	return &Error{Fault: Unwilling, Pending: id, Message: "nothing is changed yet: the request waits for approval as pending operation " + id}
}
