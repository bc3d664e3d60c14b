package write

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/journal"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const changesPerRow = 512

// journalEffects notes the effects for the change feed, if that was ever asked for.
func (w *Tx) journalEffects() {
	if len(w.effects.list) == 0 {
		return
	}
	ends, started := journal.Extent.Get(w.Raw.View, journal.Only)
	if !started {
		return
	}
	var changes []journal.Change
	for _, ef := range w.effects.list {
		if !ef.isVoid() && (len(ef.links) > 0 || ef.changesEntry()) {
			changes = append(changes, w.changeOf(ef))
		}
	}
	for part := range slices.Chunk(changes, changesPerRow) {
		ends.Last++
		PutDocument(w, journal.Rows, journal.RowName(ends.Last), journal.Row{At: w.Now.UnixMicro(), Changes: part})
		PutDocument(w, journal.Extent, journal.Only, ends)
	}
}

// changesEntry reports whether a reader could find the entry different, apart from its members.
func (ef *effect) changesEntry() bool {
	was, is := ef.before, ef.after
	return ef.stored && (was == nil || is == nil || was.Modified != is.Modified || was.Lock != is.Lock || ef.isMove() || ef.isRename() ||
		was.Secrets.MustChange != is.Secrets.MustChange || len(ChangedAttributes(was, is)) > 0)
}

func (w *Tx) changeOf(ef *effect) journal.Change {
	c := journal.Change{ID: ef.id, Created: ef.before == nil, Deleted: ef.after == nil, Moved: ef.isMove() || ef.isRename(), Stored: ef.changesEntry()}
	for _, l := range ef.links {
		if l.gained {
			c.Joined = append(c.Joined, l.member)
		} else {
			c.Left = append(c.Left, l.member)
		}
	}
	if was, is := managersOf(ef.before), managersOf(ef.after); !slices.Equal(was, is) {
		c.Managers = slices.Concat(was, is)
	}
	if c.Created {
		return c
	}
	if !c.Deleted {
		for _, d := range ChangedAttributes(ef.before, ef.after) {
			c.Written = append(c.Written, d.String())
		}
	}
	if c.Deleted || c.Moved || slices.Contains(c.Written, attr.Class.Name) || policy.ChangesRights(ef.was, w.Target(ef.after)) {
		c.Was = w.standingBefore(ef)
	}
	return c
}

func managersOf(e *store.Entry) []place.ID {
	if e == nil {
		return nil
	}
	return e.Attr(attr.Manager).Refs
}

func (w *Tx) standingBefore(ef *effect) *journal.Standing {
	e := ef.before
	s := &journal.Standing{Parent: e.Parent, Kind: uint(e.Kind), RDN: e.RDN, UUID: e.UUID[:], Classes: e.Attr(attr.Class).Values}
	if ef.was.IsAdministrator() {
		s.Level = new(w.Env.Policy.Level(ef.was))
	}
	for _, m := range e.Groups {
		if _, exists := w.Raw.Locate(m.Group); !exists && ef.after == nil && e.Kind == place.Group {
			s.Groups = append(s.Groups, m.Group)
		}
	}
	return s
}
