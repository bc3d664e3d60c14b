package write

import (
	"reflect"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

func (w *Tx) isChecked() bool {
	return len(w.Env.Rules().MakerChecker.Operations) > 0 && w.system == nil && w.Caller != nil && w.Actor.NeedsChecker()
}

// IsGuarded reports whether an effect of this writer's needs approval.
func (w *Tx) IsGuarded(op proto.Operation) bool {
	return w.isChecked() && slices.Contains(w.Env.Rules().MakerChecker.Operations, op)
}

// requireApproval ends a write that has to wait for approval, or that no longer does what was approved.
func (w *Tx) requireApproval() error {
	switch {
	case w.outer != nil && w.outer.batch.gathers:
		w.outer.batch.add(w)
		return nil
	case w.batch.gathers:
		return w.requireBatchApproval()
	case w.Approved != nil:
		return w.checkAsApproved(w.proposed())
	}
	ops := w.GuardedOperations()
	switch {
	case len(ops) == 0:
		return nil
	case w.StoreRequest == nil || w.actsOutside:
		return proto.Refuse(proto.Unwilling, "this change needs approval (%s), so it must be asked for on its own", joinOperations(ops))
	case w.DeferredWork != nil:
		return ErrDeferred // a request is stored with its password's hash
	}
	entries := w.proposed()
	if len(entries) > maxProposalEntries {
		return proto.Refuse(proto.LimitExceeded, "a change that needs approval touches at most %d entries: make it in parts", maxProposalEntries)
	}
	return w.hold(&Proposal{ops, entries})
}

func (w *Tx) checkAsApproved(entries []ProposedEntry) error {
	if !reflect.DeepEqual(entries, w.Approved.Entries) {
		return errStaleRequest
	}
	return nil
}

// GuardedOperations returns, in order, those that the write amounts to so far and that need approval.
func (w *Tx) GuardedOperations() (ops []proto.Operation) {
	for _, op := range proto.Operations() {
		if w.IsGuarded(op) && slices.ContainsFunc(w.effects.list, func(ef *effect) bool { return !ef.isVoid() && w.amountsTo(op, ef) }) {
			ops = append(ops, op)
		}
	}
	slices.Sort(ops)
	return ops
}

func (w *Tx) amountsTo(op proto.Operation, ef *effect) bool {
	isAccount := ef.kind() == place.Account
	_, to, reassigns := ef.reassigns()
	switch op {
	case proto.CreateUser:
		return isAccount && ef.before == nil
	case proto.DeleteUser:
		return isAccount && ef.after == nil
	case proto.AssignAuthenticator:
		return reassigns && to != 0
	case proto.UnassignAuthenticator:
		return reassigns && ef.holderWas != nil
	case proto.ChangeRights:
		return isAccount && w.changesRights(ef) || ef.kind().IsContainer() && ef.isMove() && w.changesReach(ef)
	case proto.SetAdministratorCredential:
		return w.setsAdministratorCredential(ef)
	}
	return true // an operation that is not known here guards everything
}

func (w *Tx) changesRights(ef *effect) bool {
	if ef.after == nil {
		return ef.was.IsAdministrator()
	}
	after := w.Target(ef.after)
	if ef.before == nil {
		return policy.ChangesRights(policy.Target{Kind: after.Kind, Above: after.Above}, after)
	}
	return policy.ChangesRights(ef.was, after)
}

// changesReach reports whether some administrator's scope differs for a container that has moved.
func (w *Tx) changesReach(ef *effect) bool {
	for e := range w.Raw.Administrators {
		if w.ActorOf(e).ChangesReach(ef.was, w.Above(ef.after)) {
			return true
		}
	}
	return false
}

func (w *Tx) setsAdministratorCredential(ef *effect) bool {
	var accounts []policy.Target
	if from, to, reassigns := ef.reassigns(); reassigns {
		for _, holder := range []place.ID{from, to} {
			if e := w.Raw.Entry(holder); e != nil {
				accounts = append(accounts, w.Target(e))
			}
		}
	} else if slices.ContainsFunc(written(ef), ef.changesCredential) {
		accounts = append(accounts, ef.was, w.Target(ef.after))
	}
	return slices.ContainsFunc(accounts, w.Actor.SetsAdministratorCredential)
}

// changesCredential leaves out a service-user flag that is FALSE where there was none.
func (ef *effect) changesCredential(aspect policy.Aspect) bool {
	if aspect == policy.ServiceUser && ef.before != nil {
		return attr.IsSet(ef.before, attr.ServiceUser) != attr.IsSet(ef.after, attr.ServiceUser)
	}
	return aspect.IsCredential()
}
