package view

import (
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Deleted is what is kept of an entry that has gone. It comes back under a new
// ID, which no session or old reference leads to, so it names other entries by GUID.
type Deleted struct {
	At       int64 `json:"at"`                 // Unix seconds
	Vanished bool  `json:"vanished,omitempty"` // its upstream stopped listing it

	ID      place.ID    `json:"id"`
	GUID    uuid.UUID   `json:"guid"`
	Kind    place.Kind  `json:"kind"`
	DN      string      `json:"dn"`
	RDN     string      `json:"rdn"`
	Above   place.Path  `json:"above"`
	Parent  uuid.UUID   `json:"parent"`
	Created store.Stamp `json:"created"`

	Attributes []DeletedAttribute `json:"attributes"`
	Secrets    store.Secrets      `json:"secrets,omitzero"`
	Lock       store.Lock         `json:"lock,omitzero"`

	Groups         map[store.Via]GUIDs `json:"groups,omitempty"`
	Members        map[store.Via]GUIDs `json:"members,omitempty"`
	Authenticators GUIDs               `json:"authenticators,omitempty"`

	NeedsAuthenticator bool  `json:"needsAuthenticator,omitempty"`
	DisabledBySync     bool  `json:"disabledBySync,omitempty"`
	LastLogon          int64 `json:"lastLogon,omitempty"`
}

// DeletedAttribute is one attribute of a deleted entry.
type DeletedAttribute struct {
	Name   string   `json:"name"`
	Values [][]byte `json:"values,omitempty"`
	Refs   GUIDs    `json:"refs,omitempty"`
}

// GUIDs is a list of them, end to end.
type GUIDs []byte

// With returns the list with one more.
func (list GUIDs) With(id uuid.UUID) GUIDs { return append(list, id[:]...) }

// All yields each GUID.
func (list GUIDs) All(yield func(uuid.UUID) bool) {
	for ; len(list) >= len(uuid.Nil) && yield(uuid.UUID(list)); list = list[len(uuid.Nil):] {
	}
}

var (
	// DeletedEntries holds them by GUID.
	DeletedEntries = store.Collection[Deleted]{Name: "deleted"}
	// DeletionTimes holds the same GUIDs by TimeKey, so that the oldest come first.
	DeletionTimes = store.Collection[uuid.UUID]{Name: "deleted-at"}
	// AwaitsAuthenticator lists the accounts that came back without theirs, and stay disabled until they have one.
	AwaitsAuthenticator = store.Collection[bool]{Name: "awaits-authenticator"}
	// SyncMarks holds, for each synced entry, a hash of its version here and upstream when the two last agreed.
	SyncMarks = store.Collection[uint64]{Name: "sync-mark"}
)

// TimeKey names the entry's document in DeletionTimes.
func (d *Deleted) TimeKey() string { return fmt.Sprintf("%012d %s", d.At, d.GUID) }

// KeptUntil returns when a deleted entry goes for good.
func (v *Viewer) KeptUntil(d *Deleted) time.Time {
	return time.Unix(d.At, 0).Add(max(v.Env.Rules().KeepDeleted, 0))
}

// DeletedWith returns the kept entry with a GUID, whatever the viewer sees, or nil.
func (v *Viewer) DeletedWith(id uuid.UUID) *Deleted {
	if d, ok := DeletedEntries.Get(v.Raw.View, id.String()); ok && v.Now.Before(v.KeptUntil(&d)) {
		return &d
	}
	return nil
}

// Restorable is a deleted entry with its place as that is now.
type Restorable struct {
	*Deleted
	Entry *store.Entry // with no ID. If its container is gone, its parent is the nearest one that is left.
	DN    string

	Orphaned bool // its container is gone
}

// Rebuild finds the place and the references of a deleted entry, whatever the viewer sees.
func (r Raw) Rebuild(d *Deleted) (Restorable, error) {
	e := &store.Entry{Kind: d.Kind, RDN: d.RDN, UUID: d.GUID, Created: d.Created, Secrets: d.Secrets, Lock: d.Lock}
	for _, kept := range d.Attributes {
		description, err := r.Schema().Describe(kept.Name)
		if err != nil {
			return Restorable{}, err
		}
		a := store.Attr{Description: description}
		for _, value := range kept.Values {
			a.Values = append(a.Values, string(value))
		}
		for id := range kept.Refs.All {
			if other := r.WithUUID(id); other != nil {
				a.Refs = append(a.Refs, other.ID)
			}
		}
		e.Put(a)
	}
	// An OU that an upstream has brought to another domain under the same GUID is another OU.
	if parent := r.WithUUID(d.Parent); parent != nil && parent.Kind.IsContainer() && (d.Above.Has(parent.ID) || r.Above(parent).Domain() == d.Above.Domain()) {
		e.Parent = parent.ID
		return Restorable{Deleted: d, Entry: e, DN: r.DN(e)}, nil
	}
	name, err := dn.Parse(d.DN)
	for i, id := range slices.Backward(d.Above) {
		if left := r.Container(id); err == nil && left != nil {
			e.Parent = id
			return Restorable{Deleted: d, Entry: e, DN: name[:len(d.Above)-i].String() + "," + left.DN, Orphaned: true}, nil
		}
	}
	return Restorable{}, fmt.Errorf("the deleted entry %s has no place in this tree", d.GUID)
}

// FormerTarget describes a deleted entry to the policy. A new container with an old name inherits
// nothing, so one that has lost its container is judged in the nearest that is left.
func (v *Viewer) FormerTarget(r Restorable) policy.Target {
	t := v.Target(r.Entry)
	if attr.IsSet(r.Entry, attr.Protected) {
		t.Ties = &policy.Ties{ProtectedBy: []policy.Target{t}}
	}
	return t
}

// SeeDeleted returns a deleted entry if it exists for the viewer. It takes nil.
func (v *Viewer) SeeDeleted(d *Deleted) (r Restorable, ok bool, err error) {
	if d == nil {
		return r, false, nil
	}
	r, err = v.Raw.Rebuild(d)
	return r, err == nil && v.Actor.MayRestore(v.FormerTarget(r)).Allowed(), err
}
