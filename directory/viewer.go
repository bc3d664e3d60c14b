package directory

import (
	"time"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// maxRemembered bounds what one request keeps about the entries that it has met.
const maxRemembered = 4096

// viewer is one version of the store as one account sees it, for one request.
type viewer struct {
	Raw rawView
	effectiveRights
	env *environment
	now time.Time

	own     *groupSet
	related map[place.ID]*store.Entry // nil for unseen
}

// rawView reads the same version whatever the viewer sees. What it finds must pass the viewer before a caller learns of it.
type rawView struct {
	*store.View
	env *environment
}

// Schema returns the schema of the version.
func (v *viewer) Schema() *schema.Schema { return v.Raw.Schema() }

// Err returns the first failure of any read.
func (v *viewer) Err() error { return v.Raw.Err() }

// Sequence returns the number of the last write that the version holds.
func (v *viewer) Sequence() uint64 { return v.Raw.Sequence() }

// DN returns an entry's name.
func (v *viewer) DN(e *store.Entry) string { return v.Raw.DN(e) }

// Above returns the containers above an entry.
func (v *viewer) Above(e *store.Entry) place.Path { return v.Raw.Above(e) }

// forget drops what the viewer remembers of other entries, after a write that may have changed them.
func (v *viewer) forget() { v.related, v.own = nil, nil }

// visibleEntry is an entry that exists for the viewer.
type visibleEntry struct {
	*store.Entry
	bare bool
}

// target describes an entry to the policy.
func (v *viewer) target(e *store.Entry) policy.Target {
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
		case attr.ServiceUser:
			t.ServiceUser = attr.IsSet(e, attr.ServiceUser)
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

// see returns the entry if it exists for the viewer. It takes nil.
func (v *viewer) see(e *store.Entry) (visibleEntry, bool) {
	if e == nil {
		return visibleEntry{}, false
	}
	sight := v.actor.Sees(v.target(e), (*memberships)(v))
	if sight == policy.Unseen {
		return visibleEntry{}, false
	}
	return visibleEntry{e, sight == policy.Bare}, true
}

// follow returns the entry that a reference leads to, or nil if the viewer does not see it.
func (v *viewer) follow(id place.ID) *store.Entry {
	e, known := v.related[id]
	if known {
		return e
	}
	found, _ := v.see(v.Raw.Entry(id))
	if v.related == nil || len(v.related) >= maxRemembered {
		v.related = map[place.ID]*store.Entry{}
	}
	v.related[id] = found.Entry
	return found.Entry
}

// descend follows a name from the suffix, whatever the viewer sees. It returns
// the last entry that it reached, or nil, and whether that is the one named.
func (r rawView) descend(name schema.Name) (e *store.Entry, complete bool) {
	below := len(name) - len(r.env.suffix)
	if below < 0 {
		return nil, false
	}
	for i, rdn := range r.env.suffix {
		if name[below+i].Key != rdn.Key {
			return nil, false
		}
	}
	e = r.Container(place.SuffixID).Entry
	for i := below - 1; i >= 0; i-- {
		child := r.Child(e.ID, name[i].Key)
		if child == nil {
			return e, false
		}
		e = child
	}
	return e, true
}

// find returns a named entry. An unseen one gives the very error that an absent one gives.
func (v *viewer) find(name schema.Name) (visibleEntry, error) {
	e, complete := v.Raw.descend(name)
	absent := Error{Fault: NoSuchEntry, Message: "no such entry"}
	for ; e != nil; e, complete = v.Raw.parent(e), false {
		if found, ok := v.see(e); ok && complete {
			return found, nil
		} else if ok {
			absent.Matched = v.DN(e)
			break
		}
	}
	return visibleEntry{}, new(absent)
}

func (v *viewer) findDN(dn string) (visibleEntry, error) {
	name, err := v.Schema().ParseName(dn)
	if err != nil {
		return visibleEntry{}, err
	}
	return v.find(name)
}

// lookupVisible returns the entry that a DN value names, or nil if the viewer does not see one.
func (v *viewer) lookupVisible(dn string) *store.Entry {
	found, _ := v.findDN(dn)
	return found.Entry
}

func (r rawView) parent(e *store.Entry) *store.Entry {
	if c := r.Container(e.Parent); c != nil {
		return c.Entry
	}
	return nil
}

// naming returns the attribute values that make up an entry's RDN.
func (v *viewer) naming(e *store.Entry) []schema.AVA {
	name, err := v.Schema().ParseName(e.RDN)
	if err != nil || len(name) == 0 {
		return nil
	}
	return name[0].AVAs
}
