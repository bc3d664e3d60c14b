package write

import (
	"cmp"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// effect is what a write has done to one entry so far, in however many steps.
type effect struct {
	id            place.ID
	before, after *store.Entry // nil for an entry that is made, and for one that is deleted
	stored        bool         // the entry itself was written, and not just its members
	links         []link
	credential    bool           // a new one is on its way, though the entry does not have it yet
	former        *policy.Target // the deleted entry that it brings back

	cause  policy.Cause
	why    string // for the audit log, if the request did not name the entry
	judged bool

	// These are taken before the first change, since a later step may move or delete what they name.
	was              policy.Target
	wasAt, holderWas *view.EntryRef
}

// link is a membership that a group gains or loses.
type link struct {
	via    store.Via
	member place.ID
	gained bool
	ref    *view.EntryRef // the member, if it is being deleted or was at hand
}

// effects are those that have not passed the gate yet, in the order of their first change.
type effects struct {
	list []*effect
	byID map[place.ID]*effect

	// Of the changes that are being made now.
	cause policy.Cause
	why   string
}

// because runs changes that the request did not name.
func (w *Tx) because(cause policy.Cause, why string, change func()) {
	outerCause, outerWhy := w.effects.cause, w.effects.why
	w.effects.cause, w.effects.why = cause, why
	change()
	w.effects.cause, w.effects.why = outerCause, outerWhy
}

// touch returns the effect on an entry that is about to change.
func (w *Tx) touch(id place.ID) *effect {
	if ef := w.effects.byID[id]; ef != nil {
		return w.retouch(ef)
	}
	return w.begin(id, w.Raw.Entry(id))
}

func (w *Tx) retouch(ef *effect) *effect {
	ef.judged = false
	if w.effects.cause < ef.cause { // the one that needs more rights counts
		ef.cause, ef.why = w.effects.cause, w.effects.why
	}
	return ef
}

func (w *Tx) begin(id place.ID, before *store.Entry) *effect {
	ef := &effect{id: id, before: before, after: before, cause: w.effects.cause, why: w.effects.why}
	if before != nil {
		ef.was = w.Target(before)
	}
	if w.isItemised() {
		ef.wasAt, ef.holderWas = w.RefTo(before), w.RefTo(w.Raw.HolderOf(before))
	}
	if w.effects.byID == nil {
		w.effects.byID = map[place.ID]*effect{}
	}
	w.effects.list, w.effects.byID[id] = append(w.effects.list, ef), ef
	return ef
}

// Create stores a new entry.
func (w *Tx) Create(e *store.Entry) {
	if e.Value(attr.SID) == "" {
		if sid := w.newSID(e); sid != "" {
			e.Set(attr.SID, sid)
		}
	}
	ef := w.effects.byID[e.ID] // a new group has its members first
	if ef == nil {
		ef = w.begin(e.ID, nil)
	}
	ef.after, ef.stored, ef.judged = e, true, false
	w.store.Create(e)
}

// Put stores a changed entry.
func (w *Tx) Put(e *store.Entry) {
	e.Modified = w.Stamp
	w.PutUnstamped(e)
}

// PutUnstamped is Put for a change that leaves the entry's time and author as they are.
func (w *Tx) PutUnstamped(e *store.Entry) {
	ef := w.touch(e.ID)
	moved := ef.after != nil && ef.after.Parent != e.Parent
	ef.after, ef.stored = e, true
	w.store.Put(e)
	if moved {
		w.bringAuthenticators(e)
	}
}

// erase deletes an entry. Its groups lose it.
func (w *Tx) erase(e *store.Entry) {
	ef := w.touch(e.ID)
	ef.after, ef.stored = nil, true
	w.because(policy.FollowsReference, "its member is deleted", func() {
		for _, m := range e.Groups {
			if _, exists := w.Raw.Locate(m.Group); exists && m.Group != e.ID {
				group := w.touch(m.Group)
				group.links = append(group.links, link{via: m.Via, member: e.ID, ref: ef.wasAt})
			}
		}
	})
	w.store.Delete(e.ID)
}

// Link makes an entry a member of a group, and reports whether that is new.
func (w *Tx) Link(m store.Membership, member place.ID) bool {
	return w.relink(m, link{via: m.Via, member: member, gained: true}, w.store.Link)
}

// Unlink ends a membership, and reports whether there was one.
func (w *Tx) Unlink(m store.Membership, member place.ID) bool {
	return w.relink(m, link{via: m.Via, member: member}, w.store.Unlink)
}

func (w *Tx) relink(m store.Membership, l link, change func(store.Membership, place.ID) bool) bool {
	if w.isSync() { // which links many, and reads an entry more cheaply before it has changed it
		l.ref = w.RefTo(w.Raw.Entry(l.member))
	}
	changed := change(m, l.member)
	if changed {
		ef := w.touch(m.Group)
		ef.links = append(ef.links, l)
	}
	return changed
}

func (ef *effect) kind() place.Kind { return cmp.Or(ef.after, ef.before).Kind }

// isVoid reports whether the entry is neither there before nor after.
func (ef *effect) isVoid() bool { return ef.before == nil && ef.after == nil }

func (ef *effect) isMove() bool {
	return ef.before != nil && ef.after != nil && ef.before.Parent != ef.after.Parent
}

func (ef *effect) isRename() bool {
	return ef.before != nil && ef.after != nil && ef.before.RDN != ef.after.RDN
}

// reassigns reports whether the entry is an authenticator that gains or loses a holder.
func (ef *effect) reassigns() (from, to place.ID, differs bool) {
	holder := func(e *store.Entry) place.ID {
		if e == nil {
			return 0
		}
		return cmp.Or(e.Attr(attr.AssignedTo).Refs...)
	}
	from, to = holder(ef.before), holder(ef.after)
	return from, to, from != to
}

// ChangedAttributes returns the attributes that two states of an entry differ in. For a new entry, old is nil.
func ChangedAttributes(old, e *store.Entry) (changed []schema.Description) {
	old = cmp.Or(old, &store.Entry{})
	for _, a := range e.Attrs {
		if was := attr.Of(old, a.Description); !slices.Equal(was.Values, a.Values) || !slices.Equal(was.Refs, a.Refs) {
			changed = append(changed, a.Description)
		}
	}
	for _, a := range old.Attrs {
		if is := attr.Of(e, a.Description); len(is.Values)+len(is.Refs) == 0 {
			changed = append(changed, a.Description)
		}
	}
	return changed
}

// datesPassword reports whether the effect sets a password and leaves its day in shadowLastChange.
func (ef *effect) datesPassword() bool {
	return ef.credential && edit.IsPastDay(ef.after.Value(attr.ShadowChanged), ef.after.Modified.At)
}
