package write

import (
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// difference is one entry before and after a write. Either may be nil.
// Maker-checker looks at these and not at requests, so no route can pass it by.
type difference struct {
	before, after       *store.Entry
	wasAt, isAt         *view.EntryRef
	holderWas, holderIs *view.EntryRef // of an authenticator
}

func (w *Tx) isChecked() bool {
	return len(w.Env.Rules().MakerChecker.Operations) > 0 && w.Caller != nil && w.Actor.NeedsChecker()
}

// IsGuarded reports whether an effect of this writer's needs approval.
func (w *Tx) IsGuarded(op proto.Operation) bool {
	return w.isChecked() && slices.Contains(w.Env.Rules().MakerChecker.Operations, op)
}

// watch notes a change that is about to be stored.
func (w *Tx) watch(before, after *store.Entry) {
	if w.Approved || w.isChecked() {
		w.differences = append(w.differences, difference{
			before, after, w.RefTo(before), w.RefTo(after), w.RefTo(w.Raw.HolderOf(before)), w.RefTo(w.Raw.HolderOf(after)),
		})
	}
}

func (w *Tx) effects(d difference) (ops []proto.Operation) {
	add := func(op proto.Operation, happens bool) {
		if happens && w.IsGuarded(op) {
			ops = append(ops, op)
		}
	}
	isAccount := d.before != nil && d.before.Kind == place.Account || d.after != nil && d.after.Kind == place.Account
	add(proto.CreateUser, isAccount && d.before == nil)
	add(proto.DeleteUser, isAccount && d.after == nil)
	add(proto.ChangeRights, isAccount && d.after != nil && w.rightsDiffer(d))
	add(proto.UnassignAuthenticator, d.reassigns() && d.holderWas != nil)
	add(proto.AssignAuthenticator, d.reassigns() && d.holderIs != nil)
	return ops
}

func (d difference) reassigns() bool {
	return d.holderWas == nil || d.holderIs == nil || d.holderWas.ID != d.holderIs.ID
}

// credentialChanged returns the accounts whose password, key or authenticators change.
func (d difference) credentialChanged() (accounts []place.ID) {
	if d.before != nil && d.after != nil && d.before.Secrets.Serial != d.after.Secrets.Serial {
		accounts = append(accounts, d.before.ID)
	}
	for _, holder := range []*view.EntryRef{d.holderWas, d.holderIs} {
		if holder != nil && d.reassigns() {
			accounts = append(accounts, holder.ID)
		}
	}
	return accounts
}

func (w *Tx) rightsDiffer(d difference) bool {
	after := w.Target(d.after)
	if d.before == nil {
		return policy.ChangesRights(policy.Target{Kind: after.Kind, Above: after.Above}, after)
	}
	return policy.ChangesRights(w.Target(d.before), after)
}

// requireApproval ends a write that has to wait for approval.
func (w *Tx) requireApproval() error {
	var ops []proto.Operation
	for _, d := range w.differences {
		ops = append(ops, w.effects(d)...)
	}
	if err := w.CheckTakeOver(); err != nil || len(ops) == 0 {
		return err
	}
	if len(w.differences) > maxProposalEntries {
		return proto.Refuse(proto.LimitExceeded, "a change that needs approval touches at most %d entries: make it in parts", maxProposalEntries)
	}
	slices.Sort(ops)
	return w.hold(&Proposal{slices.Compact(ops), w.Proposed()})
}

// CheckTakeOver refuses a write that sets the credential of an account that needs no checker.
func (w *Tx) CheckTakeOver() error {
	for _, d := range w.differences {
		for _, account := range d.credentialChanged() {
			if err := proto.Refusal(w.Actor.MayTakeOverUnchecked(account)); err != nil {
				return err
			}
		}
	}
	return nil
}
