package write

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const defaultPendingExpiry = 7 * 24 * time.Hour

// The statuses of a pending operation.
const (
	StatusPending   = "pending"
	StatusApproved  = "approved"
	StatusRejected  = "rejected"
	StatusWithdrawn = "withdrawn"
	StatusExpired   = "expired"
	StatusFailed    = "failed"
)

// Pending is a guarded write, as it is stored.
type Pending struct {
	Status   string         `json:"status"`
	Maker    view.EntryRef  `json:"maker"`
	Held     []string       `json:"held"` // the maker's privileges when it asked
	Origin   proto.Origin   `json:"origin"`
	Target   *view.EntryRef `json:"target"`
	Asked    time.Time      `json:"asked"`
	Expires  time.Time      `json:"expires"`
	Proposal Proposal       `json:"proposal"`
	Request  *StoredRequest `json:"request,omitempty"` // until it is decided
	Checker  place.ID       `json:"checker,omitempty"` // the one that the maker named

	Decided time.Time `json:"decided,omitzero"`
	Decider place.ID  `json:"decider,omitempty"`
	Note    string    `json:"note,omitempty"`
}

// The open ones are kept apart, so that a new request does not read through the decided.
var (
	OpenOperations    = store.Collection[Pending]{Name: "pending"}
	DecidedOperations = store.Collection[Pending]{Name: "decided"}
)

// StatusAt returns the status, which may be expired before the store says so.
func (p Pending) StatusAt(now time.Time) string {
	if p.Status == StatusPending && !now.Before(p.Expires) {
		return StatusExpired
	}
	return p.Status
}

// MakerThen describes the maker to the policy, as it was when it asked.
func (p *Pending) MakerThen() policy.Target {
	maker := p.Maker.Target()
	maker.Rights.Privileges = 0
	for _, name := range p.Held {
		privilege, _ := policy.ParsePrivilege(name)
		maker.Rights.Privileges |= privilege
	}
	return maker
}

// HeldError ends a guarded write, and carries what is to be stored in its place.
type HeldError struct{ Pending }

func (*HeldError) Error() string { return "the write needs approval" }

// hold returns the error that keeps a guarded write from being made.
func (w *Tx) hold(p *Proposal) error {
	target := w.Event.Target
	if w.Event.Action == "add" || w.Event.Action == "restore" {
		target = p.Entries[0].After
	}
	return &HeldError{Pending{
		Status: StatusPending, Maker: *w.Event.Actor, Held: w.Actor.Privileges.Names(), Origin: w.Caller.Origin,
		Target: target, Proposal: *p, Request: w.StoreRequest(),
		Asked: w.Now.UTC(), Expires: w.Now.Add(cmp.Or(w.Env.Rules().MakerChecker.Expiry, defaultPendingExpiry)).UTC(),
	}}
}

func joinOperations(ops []proto.Operation) string { return strings.Trim(fmt.Sprint(ops), "[]") }

// AboutPending makes a pending operation the subject of the audit record.
func (w *Tx) AboutPending(id string, p Pending, note string) {
	w.Event.Target = p.Target
	w.Event.Message = "operation " + id + " (" + joinOperations(p.Proposal.Operations) + ")"
	if note != "" {
		w.Event.Message += ": " + audit.Clip(note)
	}
}
