package upstream

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// fetchBatch is how many changed objects one search asks for.
const fetchBatch = 100

// Snapshot is what lies below the base. It never changes.
type Snapshot struct {
	Domain  Domain
	Objects []*Object // parents first
	// Unread are the objects that exist but cannot be placed: they changed
	// during the reading, or sit below an entry that is no OU. The value is the DN.
	Unread  map[uuid.UUID]string
	Fetched int // objects whose attributes were read for this snapshot

	source string // the server whose marks these are
	byID   map[uuid.UUID]*Object
	names  map[string]uuid.UUID
}

// Snapshot lists every object's GUID, DN and change mark, which shows moves and
// deletions with no right to read tombstones. It fetches the attributes of what
// changed since previous, which may be nil.
func (c *Client) Snapshot(ctx context.Context, previous *Snapshot) (s *Snapshot, err error) {
	err = c.call(ctx, "sync", func(at *server) error {
		return at.lookups.use(ctx, func(conn *conn) (err error) {
			r := reading{conn: conn, base: c.config.BaseDN, source: at.url + " " + conn.root.service, previous: previous}
			if previous == nil || previous.source != r.source {
				r.previous = &Snapshot{}
			}
			s, err = r.read()
			return err
		})
	})
	return s, err
}

// reading is one attempt at a snapshot, on one connection.
type reading struct {
	*conn
	base, source string
	previous     *Snapshot
}

// listing is the names at one time.
type listing struct {
	objects map[uuid.UUID]*Object
	names   map[string]uuid.UUID
}

func (r *reading) list() (listing, error) {
	found, err := r.objects(r.base, r.root.everything(), []string{r.root.id, r.root.mark})
	if err != nil {
		return listing{}, err
	}
	l := listing{make(map[uuid.UUID]*Object, len(found)), make(map[string]uuid.UUID, len(found))}
	for _, o := range found {
		key, _ := nameKeys(o.DN)
		l.objects[o.ID], l.names[key] = o, o.ID
	}
	return l, nil
}

func (r *reading) read() (*Snapshot, error) {
	domain, err := r.readDomain()
	if err != nil {
		return nil, err
	}
	before, err := r.list()
	if err != nil {
		return nil, err
	}
	s := &Snapshot{Domain: domain, Unread: map[uuid.UUID]string{}, source: r.source, byID: map[uuid.UUID]*Object{}, names: before.names}
	renamed := !maps.Equal(before.names, r.previous.names)
	fetched, err := r.fetch(r.reuse(before, renamed, s), len(before.objects))
	if err != nil {
		return nil, err
	}
	// Pages are no transaction. A second listing shows which names held still, and what the first one missed.
	after := before
	if renamed || len(fetched) > 0 {
		if after, err = r.list(); err != nil {
			return nil, err
		}
	}
	for _, o := range fetched {
		if before.objects[o.ID] != nil {
			o.resolve(before, after)
			s.byID[o.ID] = o
			s.Fetched++
		}
	}
	s.arrange(r.base, before, after)
	return s, nil
}

// reuse carries over what has not changed, and returns the rest.
func (r *reading) reuse(now listing, renamed bool, s *Snapshot) (changed []uuid.UUID) {
	for id, listed := range now.objects {
		// A group's mark stays as it is when a member of it is moved into the base.
		if old := r.previous.byID[id]; old == nil || old.mark == "" || old.mark != listed.mark || old.dangling && renamed {
			changed = append(changed, id)
		} else {
			s.byID[id] = old
		}
	}
	return changed
}

func (r *reading) fetch(ids []uuid.UUID, total int) (all []*Object, err error) {
	if len(ids) > fetchBatch && len(ids) > total/2 {
		return r.objects(r.base, r.root.everything(), r.root.attributes)
	}
	for batch := range slices.Chunk(ids, fetchBatch) {
		var filter strings.Builder
		for _, id := range batch {
			filter.WriteString(r.root.withID(id))
		}
		found, err := r.objects(r.base, "(|"+filter.String()+")", r.root.attributes)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// resolve turns DNs into GUIDs, where a name meant the same before and after the object was read.
func (o *Object) resolve(before, after listing) {
	for _, name := range ReferenceAttributes() {
		name = strings.ToLower(name)
		for _, dn := range o.Values[name] {
			key, _ := nameKeys(dn)
			switch id := before.names[key]; {
			case id != after.names[key]:
				o.mark = ""
			case id == uuid.Nil:
				o.dangling = true
			case o.References == nil:
				o.References = map[string][]uuid.UUID{name: {id}}
			default:
				o.References[name] = append(o.References[name], id)
			}
		}
		delete(o.Values, name)
	}
}

// arrange gives the objects their places, parents first.
func (s *Snapshot) arrange(base string, before, after listing) {
	for id, o := range after.objects {
		if before.objects[id] == nil {
			s.Unread[id] = o.DN
		}
	}
	baseKey, _ := nameKeys(base)
	placed := map[string]uuid.UUID{baseKey: uuid.Nil}
	for _, key := range slices.SortedFunc(maps.Keys(before.names), func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }) {
		listed := before.objects[before.names[key]]
		_, parentKey := nameKeys(listed.DN)
		parent, ok := placed[parentKey]
		if !ok || s.byID[listed.ID] == nil {
			continue
		}
		// The names below a renamed OU change while their marks do not.
		o := *s.byID[listed.ID]
		o.DN, o.RDN, o.Parent = listed.DN, listed.RDN, parent
		s.Objects, s.byID[o.ID] = append(s.Objects, &o), &o
		if o.Kind == Container {
			placed[key] = o.ID
		}
		delete(before.objects, o.ID)
	}
	for id, o := range before.objects {
		if read := s.byID[id]; read == nil || !read.isPlumbing() {
			s.Unread[id] = o.DN
		}
	}
	s.dropPlumbing()
}

// isPlumbing holds for the containers of which Active Directory has a hundred for its own use.
func (o *Object) isPlumbing() bool { return o.Kind == Container && !o.HasClass("organizationalUnit") }

// dropPlumbing keeps such a container only if it holds something, as CN=Users does.
func (s *Snapshot) dropPlumbing() {
	needed := map[uuid.UUID]bool{}
	for _, o := range slices.Backward(s.Objects) {
		if !o.isPlumbing() || needed[o.ID] {
			needed[o.ID], needed[o.Parent] = true, true
		}
	}
	s.Objects = slices.DeleteFunc(s.Objects, func(o *Object) bool { return !needed[o.ID] })
}
