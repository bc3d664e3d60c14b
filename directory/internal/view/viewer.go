package view

import (
	"time"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// MaxRemembered bounds what one request keeps about the entries that it has met.
const MaxRemembered = 4096

// Viewer is one version of the store as one account sees it, for one request.
type Viewer struct {
	Raw Raw
	EffectiveRights
	Env *Env
	Now time.Time

	own     *GroupSet
	related map[place.ID]*store.Entry // nil for unseen
}

// Schema returns the schema of the version.
func (v *Viewer) Schema() *schema.Schema { return v.Raw.Schema() }

// Err returns the first failure of any read.
func (v *Viewer) Err() error { return v.Raw.Err() }

// Sequence returns the number of the last write that the version holds.
func (v *Viewer) Sequence() uint64 { return v.Raw.Sequence() }

// DN returns an entry's name.
func (v *Viewer) DN(e *store.Entry) string { return v.Raw.DN(e) }

// Above returns the containers above an entry.
func (v *Viewer) Above(e *store.Entry) place.Path { return v.Raw.Above(e) }

// Forget drops what the viewer remembers of other entries, after a write that may have changed them.
func (v *Viewer) Forget() { v.related, v.own = nil, nil }

// VisibleEntry is an entry that exists for the viewer.
type VisibleEntry struct {
	*store.Entry
	Bare bool
}

// Target describes an entry to the policy.
func (v *Viewer) Target(e *store.Entry) policy.Target {
	t := policy.Target{ID: e.ID, Kind: e.Kind, Above: v.Above(e)}
	if e.Kind != place.Account {
		return t
	}
	for i := range e.Attrs {
		switch a := &e.Attrs[i]; a.Type {
		case attr.Privilege:
			for _, name := range a.Values {
				privilege, _ := policy.ParsePrivilege(name)
				t.Rights.Privileges |= privilege
			}
		case attr.Level:
			t.Rights.Level, t.Rights.HasLevel = int(attr.Number(e, attr.Level, policy.MaxLevel)), true
		case attr.DomainScope:
			for _, domain := range a.Refs {
				if v.Raw.Container(domain) != nil {
					t.Rights.Domains = append(t.Rights.Domains, domain)
				}
			}
		}
	}
	return t
}

// See returns the entry if it exists for the viewer. It takes nil.
func (v *Viewer) See(e *store.Entry) (VisibleEntry, bool) {
	if e == nil {
		return VisibleEntry{}, false
	}
	sight := v.Actor.Sees(v.Target(e), (*memberships)(v))
	if sight == policy.Unseen {
		return VisibleEntry{}, false
	}
	return VisibleEntry{e, sight == policy.Bare}, true
}

// Follow returns the entry that a reference leads to, or nil if the viewer does not see it.
func (v *Viewer) Follow(id place.ID) *store.Entry {
	e, known := v.related[id]
	if known {
		return e
	}
	found, _ := v.See(v.Raw.Entry(id))
	if v.related == nil || len(v.related) >= MaxRemembered {
		v.related = map[place.ID]*store.Entry{}
	}
	v.related[id] = found.Entry
	return found.Entry
}

// Find returns a named entry. An unseen one gives the very error that an absent one gives.
func (v *Viewer) Find(name schema.Name) (VisibleEntry, error) {
	e, complete := v.Raw.Descend(name)
	absent := proto.Error{Fault: proto.NoSuchEntry, Message: "no such entry"}
	for ; e != nil; e, complete = v.Raw.Parent(e), false {
		if found, ok := v.See(e); ok && complete {
			return found, nil
		} else if ok {
			absent.Matched = v.DN(e)
			break
		}
	}
	return VisibleEntry{}, new(absent)
}

// FindDN is Find for a DN that is still text.
func (v *Viewer) FindDN(dn string) (VisibleEntry, error) {
	name, err := v.Schema().ParseName(dn)
	if err != nil {
		return VisibleEntry{}, err
	}
	return v.Find(name)
}

// LookupVisible returns the entry that a DN value names, or nil if the viewer does not see one.
func (v *Viewer) LookupVisible(dn string) *store.Entry {
	found, _ := v.FindDN(dn)
	return found.Entry
}

// Naming returns the attribute values that make up an entry's RDN.
func (v *Viewer) Naming(e *store.Entry) []schema.AVA {
	name, err := v.Schema().ParseName(e.RDN)
	if err != nil || len(name) == 0 {
		return nil
	}
	return name[0].AVAs
}

// EffectiveRights is an account with its rights in one version of the store.
type EffectiveRights struct {
	Sequence uint64
	Rules    *proto.Options
	Self     *store.Entry
	Actor    *policy.Actor
	Limits   proto.SessionLimits
}

// RightsOf takes nil, for an account that is gone.
func (v *Viewer) RightsOf(account *store.Entry) *EffectiveRights {
	s := &EffectiveRights{Sequence: v.Sequence(), Rules: v.Env.Rules(), Self: account}
	if account != nil {
		s.Actor = v.ActorOf(account)
		s.Limits = v.SessionLimits(PoolOf(account))
	}
	return s
}

// ContainerPath returns the path of the container that an entry is, or else of the one that it is in.
func (v *Viewer) ContainerPath(e *store.Entry) place.Path {
	if c := v.Raw.Container(e.ID); c != nil {
		return c.Path
	}
	return v.Above(e)
}

// DNOrEmpty returns an entry's name, or "" for nil.
func (v *Viewer) DNOrEmpty(e *store.Entry) string {
	if e == nil {
		return ""
	}
	return v.DN(e)
}

// StructuralClass returns the structural class of a stored entry.
func (v *Viewer) StructuralClass(e *store.Entry) *schema.ObjectClass {
	class, _ := v.Schema().Structural(e.Attr(attr.Class).Values) // a stored entry has one
	return class
}
