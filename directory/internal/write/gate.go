package write

import (
	"errors"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// The gate. Whatever the request was and whoever made it, its effects go from here
// to the policy, to maker-checker and to the audit log. An operation also asks the
// policy about what its request names, but only so that a refusal comes before other faults.

// passGate ends a write that has made its changes.
func (w *Tx) passGate() error {
	if err := w.judge(); err != nil {
		return err
	}
	if err := w.requireApproval(); err != nil {
		return err
	}
	switch {
	case w.actsOutside && w.outer != nil:
		return proto.Refuse(proto.Unwilling, "this change is made in the upstream directory, so it must be asked for on its own")
	case w.DeferredWork != nil:
		return ErrDeferred
	case w.lastRefusal != nil:
		return w.lastRefusal
	}
	w.endSessions()
	w.journalEffects()
	return w.recordEffects()
}

// Checkpoint takes a large write's effects so far through the gate, and lets the store move
// them to disk, where they stay invisible. Call it between steps, outside any loop over the store.
func (w *Tx) Checkpoint() error {
	if w.isItemised() && len(w.effects.list) > 0 {
		return errors.New("only a write that has one audit record can pass the gate in parts")
	}
	err := w.judge()
	w.endSessions()
	w.journalEffects()
	w.effects.list = w.effects.list[:0]
	clear(w.effects.byID)
	w.store.Spill()
	return err
}

// judge asks the policy about each effect that has changed since it was last asked.
func (w *Tx) judge() error {
	for _, ef := range w.effects.list {
		if ef.judged || ef.isVoid() {
			continue
		}
		var decision policy.Decision // which denies a write that has no actor
		if w.system != nil {
			decision = w.system.MayCause(w.describe(ef))
		} else if w.Actor != nil {
			decision = w.Actor.MayCause(w.describeTied(ef))
		}
		if err := proto.Refusal(decision); err != nil {
			return err
		}
		if err := w.checkOlderNodes(ef); err != nil {
			return err
		}
		ef.judged = true
	}
	return nil
}

// endSessions ends, for good, the sessions of each account that is disabled or gets a new
// credential. One that is enabled loses them too, since it may have expired with no write.
func (w *Tx) endSessions() {
	for _, ef := range w.effects.list {
		if from, to, differs := ef.reassigns(); differs {
			w.raiseSerial(from)
			w.raiseSerial(to)
		}
		if ef.before == nil || ef.after == nil || ef.kind() != place.Account || ef.before.Secrets.Serial != ef.after.Secrets.Serial {
			continue
		}
		wasActive, isActive := w.CheckAccountActive(ef.before) == nil, w.CheckAccountActive(ef.after) == nil
		if wasActive != isActive || slices.Contains(written(ef), policy.PublicKey) {
			w.raiseSerial(ef.id)
		}
	}
}

// raiseSerial voids what was proved for an account, if there is one. The caller that made the change goes on.
func (w *Tx) raiseSerial(account place.ID) {
	e := w.Raw.Entry(account)
	if e == nil {
		return
	}
	e.Secrets.Serial++
	w.store.Put(e)
	if w.Caller != nil && w.Caller.Account == account {
		w.keepCaller(e.Secrets.Serial)
	}
}
