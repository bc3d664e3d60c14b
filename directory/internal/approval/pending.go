package approval

import (
	"context"
	"slices"
	"time"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

const (
	decidedKept  = 30 * 24 * time.Hour // the audit log keeps the rest
	maxNoteBytes = 2000
)

// Service lists and decides the writes that wait for approval.
type Service struct{ *pipeline.Pipeline }

// PendingOperation is a guarded write, as far as its reader may see it.
type PendingOperation struct {
	ID         string            `json:"id"`
	Status     string            `json:"status"`
	Operations []proto.Operation `json:"operations"`
	Maker      string            `json:"maker"`
	Target     string            `json:"target,omitempty"`
	Asked      time.Time         `json:"asked"`
	Expires    time.Time         `json:"expires"`
	Changes    []PendingChange   `json:"changes"`
	Checker    string            `json:"checker,omitempty"` // the display name of the one that the maker named

	Decided time.Time `json:"decided,omitzero"`
	Decider string    `json:"decider,omitempty"` // a display name
	Note    string    `json:"note,omitempty"`

	CanDecide   bool `json:"canDecide"`
	CanWithdraw bool `json:"canWithdraw"`
}

// mayCheck asks about an account as the checker of an operation, whoever was named.
// It must be above the maker as that was and as it is, or stepping down would make a peer a checker.
func mayCheck(v *view.Viewer, checker *policy.Actor, p *write.Pending) policy.Decision {
	targets := targets(v, &p.Proposal)
	decision := checker.MayCheck(p.MakerThen(), targets)
	if maker := v.Raw.Entry(p.Maker.ID); maker != nil && decision.Allowed() {
		return checker.MayCheck(v.Target(maker), targets)
	}
	return decision
}

// knows reports whether an operation exists for the viewer.
func knows(v *view.Viewer, p *write.Pending) bool {
	return v.Actor.MayKnowOf(policy.OperationSight{
		Maker: p.Maker.ID, OverseesMaker: v.Oversees(&p.Maker), OverseesTarget: p.Target != nil && v.Oversees(p.Target),
		MayCheck: mayCheck(v, v.Actor, p).Allowed(),
	}).Allowed()
}

func findPending(v *view.Viewer, id string) (*write.Pending, error) {
	p, ok := write.OpenOperations.Get(v.Raw.View, id)
	if !ok {
		p, ok = write.DecidedOperations.Get(v.Raw.View, id)
	}
	if !ok || !knows(v, &p) {
		return nil, proto.Refuse(proto.NoSuchEntry, "no such pending operation")
	}
	return &p, nil
}

func showPending(v *view.Viewer, id string, p *write.Pending) PendingOperation {
	shown := PendingOperation{
		ID: id, Status: p.StatusAt(v.Now), Operations: p.Proposal.Operations, Maker: p.Maker.Text,
		Asked: p.Asked, Expires: p.Expires, Changes: showProposal(v, &p.Proposal, p.Maker.ID != v.Self.ID), Decided: p.Decided, Note: p.Note,
	}
	shown.Target, _ = showRef(v, p.Target)
	load := v.Follow
	if p.Maker.ID == v.Self.ID {
		load = v.Raw.Entry
	}
	shown.Checker, shown.Decider = attr.DisplayName(load(p.Checker)), attr.DisplayName(load(p.Decider))
	if shown.Status == write.StatusPending {
		shown.CanDecide, shown.CanWithdraw = authoriseDecision(v, p) == nil, v.Actor.MayActAsMaker(p.Maker.ID).Allowed()
	}
	return shown
}

// PendingOperations serves Directory.PendingOperations.
func (svc *Service) PendingOperations(ctx context.Context, c *session.Caller, decided bool) (list []PendingOperation, err error) {
	collections := []store.Collection[write.Pending]{write.OpenOperations}
	if decided {
		collections = append(collections, write.DecidedOperations)
	}
	err = svc.Read(ctx, c, "pending", func(v *view.Viewer) error {
		for _, collection := range collections {
			for id, p := range collection.All(v.Raw.View) {
				if (p.Maker.ID == v.Self.ID || mayCheck(v, v.Actor, &p).Allowed()) && (decided || p.StatusAt(v.Now) == write.StatusPending) {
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
func (svc *Service) PendingOperation(ctx context.Context, c *session.Caller, id string) (shown PendingOperation, err error) {
	err = svc.Read(ctx, c, "pending", func(v *view.Viewer) error {
		p, err := findPending(v, id)
		if err == nil {
			shown = showPending(v, id, p)
		}
		return err
	})
	return shown, err
}

// WaitingOperations counts the operations that wait for a decision, whoever made them.
func (svc *Service) WaitingOperations() (n int) {
	// A store that cannot be read has none that could be decided.
	_ = svc.Inspect(context.Background(), func(v *view.Viewer) error {
		for _, p := range write.OpenOperations.All(v.Raw.View) {
			if p.StatusAt(v.Now) == write.StatusPending {
				n++
			}
		}
		return nil
	})
	return n
}
