package write

import (
	"cmp"
	"math"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// maxBatchEntries bounds a batch that waits for approval, since it is stored and shown as one document.
const maxBatchEntries = 5000

// unborn stands in a proposal's paths for a container that the batch itself makes.
const unborn = place.ID(math.MaxInt32)

// batch is what the steps of a write have done, so that they can wait for approval as one request.
type batch struct {
	gathers    bool
	operations []proto.Operation // that need approval
	entries    []ProposedEntry
	requests   []StoredRequest
	target     *view.EntryRef // of the first step that needs approval
	made       map[place.ID]bool
	hasKey     bool // of a new authenticator, which cannot be stored in clear
}

// GatherSteps lets the steps of this write run although they need approval. If any does, the whole
// write waits for it as one request with that action. Each step must set its StoreRequest.
func (w *Tx) GatherSteps(action string) {
	if w.isChecked() || w.Approved != nil {
		w.batch = batch{gathers: true, made: map[place.ID]bool{}}
		w.StoreRequest = func() *StoredRequest { return &StoredRequest{Action: action, Steps: w.batch.requests} }
	}
}

// StepsNeedApproval returns the guarded operations that the gathered steps amount to.
func (w *Tx) StepsNeedApproval() []proto.Operation { return w.batch.operations }

// add takes the place of a step's own approval.
func (b *batch) add(step *Tx) {
	ops, first := step.GuardedOperations(), len(b.entries)
	b.operations = slices.Compact(slices.Sorted(slices.Values(slices.Concat(b.operations, ops))))
	if first > maxBatchEntries {
		return // it is refused if it needs approval, and otherwise none of this is used
	}
	for _, ef := range step.effects.list {
		if ef.before == nil {
			b.made[ef.id] = true
			b.hasKey = b.hasKey || !ef.isVoid() && ef.kind() == place.Authenticator
		}
	}
	for _, ef := range step.effects.list {
		if !ef.isVoid() && (ef.stored || len(ef.links) > 0) {
			b.entries = append(b.entries, b.withoutNewIDs(step.withMembers(step.propose(ef), ef)))
		}
	}
	if step.StoreRequest != nil { // as it is unless the step is replayed
		b.requests = append(b.requests, *step.StoreRequest())
	}
	if b.target == nil && len(ops) > 0 && len(b.entries) > first {
		b.target = cmp.Or(b.entries[first].Before, b.entries[first].After)
	}
}

// withMembers adds the members that a group loses and gains, since the checker approves those too.
func (w *Tx) withMembers(p ProposedEntry, ef *effect) ProposedEntry {
	for _, list := range attr.MemberLists {
		a := proposedAttribute{Name: list.Name}
		for _, l := range ef.links {
			member := ProposedValue{Entry: l.ref}
			if l.ref == nil {
				member.Entry = w.RefTo(w.Raw.Entry(l.member))
			}
			switch {
			case l.via != list.Via || member.Entry == nil:
			case l.gained:
				a.After = append(a.After, member)
			default:
				a.Before = append(a.Before, member)
			}
		}
		if a.Before != nil || a.After != nil {
			p.Attributes = append(p.Attributes, a)
		}
	}
	return p
}

// withoutNewIDs leaves only the names of the entries that the batch makes. They get other IDs when they are really made.
func (b *batch) withoutNewIDs(p ProposedEntry) ProposedEntry {
	p.Before, p.After = b.byName(p.Before), b.byName(p.After)
	for i := range p.Holders {
		p.Holders[i] = *b.byName(&p.Holders[i])
	}
	for _, a := range p.Attributes {
		for _, values := range [][]ProposedValue{a.Before, a.After} {
			for i := range values {
				values[i].Entry = b.byName(values[i].Entry)
			}
		}
	}
	return p
}

func (b *batch) byName(ref *view.EntryRef) *view.EntryRef {
	if ref == nil {
		return nil
	}
	named := *ref
	if b.made[ref.ID] {
		named.ID = 0
	}
	named.Above = slices.Clone(ref.Above)
	for i, id := range named.Above {
		if b.made[id] {
			named.Above[i] = unborn
		}
	}
	return &named
}

// requireBatchApproval is requireApproval for a write that has gathered its steps.
func (w *Tx) requireBatchApproval() error {
	switch b := w.batch; {
	case w.Approved != nil:
		return w.checkAsApproved(b.entries)
	case len(b.operations) == 0:
		return nil
	case b.hasKey:
		return proto.Refuse(proto.Unwilling, "an import that needs approval cannot make authenticators: import those on their own")
	case len(b.entries) > maxBatchEntries:
		return proto.Refuse(proto.LimitExceeded, "an import that needs approval makes at most %d changes to entries: make it in parts", maxBatchEntries)
	default:
		w.Event.Target = b.target
		return w.hold(&Proposal{b.operations, b.entries})
	}
}

// Try runs a part of a large write, and takes it back if it fails. The write must have just passed a Checkpoint.
func (w *Tx) Try(part func() error) error {
	gathered, refusal := w.batch, w.lastRefusal
	err := w.store.Try(func() error {
		if err := part(); err != nil {
			return err
		}
		return w.judge()
	})
	if err != nil {
		w.batch, w.lastRefusal, w.effects = gathered, refusal, effects{}
		w.Forget()
	}
	return err
}
