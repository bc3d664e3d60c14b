package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// In a domain, a sAMAccountName finds one account or group. A group that was given
// none has its cn for one, unless that was taken when the group came by it.

const whyNameless = "its cn is the sAMAccountName of another entry"

var errLogonNameTaken = proto.Refuse(proto.ConstraintViolation, "the sAMAccountName is taken in this domain")

// editable returns a copy of an entry to make edits on. NameGroup decides afresh what it leaves out.
func editable(old *store.Entry) *store.Entry {
	e := old.Clone()
	if e.Kind == place.Group && attr.IsNameless(e) {
		e.Set(attr.SAM)
	}
	return e
}

// NameGroup decides whether a group that is about to be stored has its cn for a sAMAccountName. For a new one, old is nil.
func (w *Tx) NameGroup(old, e *store.Entry) {
	if e.Kind != place.Group || len(e.Attr(attr.SAM).Values) > 0 {
		return
	}
	sameName := !w.renames(old, e) && old.Value(attr.SAM) == "" && w.HasValue(attr.UID, []string{old.Value(attr.CN)}, e.Value(attr.CN))
	if sameName && attr.IsNameless(old) || !sameName && w.isLogonNameTaken(e) {
		attr.SetNameless(e)
	}
}

func (w *Tx) isLogonNameTaken(e *store.Entry) bool { return len(w.Rivals(e)) > 0 }

func (w *Tx) gainsLogonName(old, e *store.Entry) bool {
	return w.renames(old, e) || !w.HasValue(attr.UID, []string{attr.LogonName(old)}, attr.LogonName(e))
}

// hasNameByCN reports whether an entry is a group whose sAMAccountName is only its cn.
func hasNameByCN(e *store.Entry) bool {
	return e.Kind == place.Group && len(e.Attr(attr.SAM).Values) == 0
}

// checkLogonName refuses a name that is taken. An account may take one that a group has only by its cn, from a group that the writer may update.
func (w *Tx) checkLogonName(old, e *store.Entry) error {
	if w.KeepsOldNames || hasNameByCN(e) || !w.gainsLogonName(old, e) {
		return nil
	}
	for _, other := range w.Rivals(e) {
		mayTake := e.Kind == place.Account && hasNameByCN(other) && w.mayTakeNameOf(other).Allowed()
		if !mayTake {
			return errLogonNameTaken
		}
	}
	return nil
}

func (w *Tx) mayTakeNameOf(group *store.Entry) policy.Decision {
	switch {
	case w.system == nil:
		return w.Actor.MayWrite(w.Target(group), policy.General)
	case attr.IsSet(group, attr.Synced):
		return w.system.MayAdopt(w.Target(group)) // its names are the upstream's, protected or not
	}
	return w.system.MayAdopt(w.WriteTarget(group))
}

func (w *Tx) takeLogonName(old, account *store.Entry) {
	if !w.gainsLogonName(old, account) {
		return
	}
	for _, group := range w.Rivals(account) {
		if hasNameByCN(group) {
			w.because(policy.Requested, whyNameless, func() { w.makeNameless(group) })
		}
	}
}

func (w *Tx) makeNameless(group *store.Entry) {
	attr.SetNameless(group)
	w.Put(group)
}
