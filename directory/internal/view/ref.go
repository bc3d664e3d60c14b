package view

import (
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// EntryRef is an entry as it was at the time of an event.
type EntryRef struct {
	ID    place.ID   `json:"i"`
	Kind  uint       `json:"k"`
	Above place.Path `json:"p,omitempty"`
	Level *int       `json:"l,omitempty"` // of an administrator
	Text  string     `json:"n"`           // its DN, or the value that stood for it
}

// RefTo takes nil.
func (v *Viewer) RefTo(e *store.Entry) *EntryRef {
	if e == nil {
		return nil
	}
	t := v.Target(e)
	m := &EntryRef{ID: e.ID, Kind: uint(e.Kind), Above: t.Above, Text: v.DN(e)}
	if t.IsAdministrator() {
		m.Level = new(v.Env.Policy.Level(t))
	}
	return m
}

// Target describes the entry to the policy, as it was.
func (m *EntryRef) Target() policy.Target {
	t := policy.Target{ID: m.ID, Kind: place.Kind(m.Kind), Above: m.Above}
	if m.Level != nil {
		t.Rights = policy.Rights{Privileges: policy.All, Level: *m.Level, HasLevel: true}
	}
	return t
}

// SawAndSees reports whether the viewer sees an entry both as it was and, if it is still there, as it is.
func (v *Viewer) SawAndSees(m *EntryRef) bool {
	if v.Actor.Sees(m.Target(), (*memberships)(v)) == policy.Unseen || !v.seesPath(m.Above) {
		return false
	}
	_, exists := v.Raw.Locate(m.ID)
	return !exists || v.Follow(m.ID) != nil
}

// seesPath reports whether a DN of the past names only containers that the viewer may know of.
func (v *Viewer) seesPath(path place.Path) bool {
	for i, container := range path {
		if v.Actor.InScope(path[:i+1]) {
			break
		}
		if v.Follow(container) == nil {
			return false
		}
	}
	return true
}

// Oversees reports whether the viewer administers an entry both as it was and, if it is still there, as it is.
func (v *Viewer) Oversees(m *EntryRef) bool {
	if !v.Actor.Oversees(m.Target()) || !v.seesPath(m.Above) {
		return false
	}
	e := v.Raw.Entry(m.ID)
	return e == nil || v.Actor.Oversees(v.Target(e))
}
