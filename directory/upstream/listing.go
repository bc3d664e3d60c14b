package upstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Listing is the names and references of all that lies below the base, as one server has them.
// It shows moves and deletions with no right to read tombstones.
type Listing struct {
	Domain Domain
	Items  []*Item // parents first
	// Unread are the objects that exist but cannot be placed: they changed
	// during the reading, or sit below an entry that is no OU. The value is the DN.
	Unread map[uuid.UUID]string

	server    *server
	service   string
	byID      map[uuid.UUID]*Item
	slots     map[string]slot // by name key
	holders   []*Item         // by slot; nil for a name that only a reference has
	confirmed bool
}

// slot numbers a name, so that a reference takes four bytes.
type slot int32

// Item is an object in a listing.
type Item struct {
	ID     uuid.UUID
	Parent uuid.UUID // zero for one directly below the base
	DN     string
	// Mark changes when the object's own name or attributes do, and with the server
	// and the attributes that are asked for. It is zero if a change cannot be told.
	Mark uint64
	Kind Kind

	plumbing bool // a container that is no OU. Active Directory has a hundred for its own use.
	placed   bool
	links    []links
}

// links are the values of one attribute that names other objects.
type links struct {
	attribute string
	slots     []slot
	uids      []string // of memberUid
}

const memberUID = "memberuid"

// List lists every object, with those references that an attribute holds. They are read
// each time, since an object's mark stays as it is when one that it names is deleted or
// restored, and when a membership runs out.
func (c *Client) List(ctx context.Context, references []string) (l *Listing, err error) {
	err = c.call(ctx, "sync", func(s *server) error {
		return s.lookUp(ctx, func(conn *conn) (err error) {
			l = &Listing{
				Unread: map[uuid.UUID]string{}, server: s, service: conn.root.service,
				byID: map[uuid.UUID]*Item{}, slots: map[string]slot{},
			}
			if l.Domain, err = conn.readDomain(); err != nil {
				return err
			}
			return l.read(conn, references)
		})
	})
	if err != nil {
		return nil, err
	}
	l.arrange(nameKey(c.config.BaseDN))
	return l, nil
}

func (l *Listing) read(c *conn, references []string) error {
	config, root := l.server.config, c.root
	if root.dialect == plainLDAP {
		references = append(slices.Clip(references), memberUID)
	}
	baseKey, marker := nameKey(config.BaseDN), fnv.New64a()
	fmt.Fprint(marker, l.server.url, l.service, config.BindDN, c.attributes(config))
	source := marker.Sum(nil)
	return c.search(config.BaseDN, root.everything(), slices.Concat([]string{"objectClass", root.id, root.mark}, references), func(e entry) error {
		item := &Item{DN: strings.Clone(e.dn), Kind: kindOf(e)}
		key := nameKey(item.DN)
		if key == baseKey {
			return nil
		}
		var err error
		if item.ID, err = root.idOf(e); err != nil {
			return err
		}
		item.plumbing = item.Kind == Container && !hasClass(e.values("objectClass"), "organizationalUnit")
		if mark := e.value(root.mark); mark != "" {
			rdn, _, _ := strings.Cut(key, ",")
			marker.Reset()
			marker.Write(append(append(source, mark...), rdn...))
			item.Mark = marker.Sum64()
		}
		for _, a := range e.attributes {
			if slices.ContainsFunc(references, func(name string) bool { return strings.EqualFold(name, a.name) }) {
				item.links = append(item.links, l.linksOf(a))
			}
		}
		// A page may repeat an object, or a name, that changed meanwhile.
		at := l.slotOf(key)
		for _, earlier := range []*Item{l.byID[item.ID], l.holders[at]} {
			if earlier != nil && (earlier.ID != item.ID || earlier.DN != item.DN) {
				l.Unread[earlier.ID] = earlier.DN
			}
		}
		l.byID[item.ID], l.holders[at] = item, item
		return nil
	})
}

func (l *Listing) linksOf(a attribute) links {
	if a.name == memberUID {
		return links{attribute: a.name, uids: a.values}
	}
	slots := make([]slot, len(a.values))
	for i, dn := range a.values {
		key := nameKey(dn)
		if _, known := l.slots[key]; !known {
			key = strings.Clone(key) // or it would keep the whole message
		}
		slots[i] = l.slotOf(key)
	}
	return links{attribute: a.name, slots: slots}
}

func (l *Listing) slotOf(key string) slot {
	at, known := l.slots[key]
	if !known {
		at = slot(len(l.holders))
		l.slots[key], l.holders = at, append(l.holders, nil)
	}
	return at
}

// arrange gives the items their places, parents first. Plumbing stays only if it holds something, as CN=Users does.
func (l *Listing) arrange(baseKey string) {
	keys := make([]string, len(l.holders))
	var order []slot
	for key, at := range l.slots {
		keys[at] = key
		if l.holders[at] != nil {
			order = append(order, at)
		}
	}
	depth := func(at slot) int {
		if l.holders[at].Kind != Container {
			return len(keys) // below any container
		}
		return strings.Count(keys[at], ",") - strings.Count(baseKey, ",")
	}
	slices.SortFunc(order, func(a, b slot) int { return cmp.Or(depth(a)-depth(b), int(a-b)) })
	placed := map[string]uuid.UUID{baseKey: uuid.Nil}
	for _, at := range order {
		item := l.holders[at]
		_, parentKey, _ := strings.Cut(keys[at], ",")
		parent, ok := placed[parentKey]
		if !ok || l.Unread[item.ID] != "" {
			if !item.plumbing {
				l.Unread[item.ID] = item.DN
			}
			continue
		}
		item.Parent, l.Items = parent, append(l.Items, item)
		if item.Kind == Container {
			placed[keys[at]] = item.ID
		}
	}
	needed := map[uuid.UUID]bool{}
	for _, item := range slices.Backward(l.Items) {
		if !item.plumbing || needed[item.ID] {
			needed[item.Parent] = true
		}
	}
	l.Items = slices.DeleteFunc(l.Items, func(item *Item) bool { return item.plumbing && !needed[item.ID] })
	for _, item := range l.Items {
		item.placed = true
	}
	l.slots = nil
}

// Has reports whether an object is among the items, or is unread.
func (l *Listing) Has(id uuid.UUID) bool {
	item := l.byID[id]
	return item != nil && item.placed || l.Unread[id] != ""
}

// References returns the listed objects that an attribute of an item names, and counts its other values.
func (l *Listing) References(item *Item, attribute string) (ids []uuid.UUID, outside int) {
	for _, list := range item.links {
		if !strings.EqualFold(list.attribute, attribute) {
			continue
		}
		for _, at := range list.slots {
			if holder := l.holders[at]; holder == nil {
				outside++
			} else if l.Unread[holder.ID] == "" {
				ids = append(ids, holder.ID)
			}
		}
	}
	return ids, outside
}

// HasReferences reports whether the item names any other object.
func (item *Item) HasReferences() bool { return len(item.links) > 0 }

// MemberUIDs returns the logon names that a POSIX group lists.
func (item *Item) MemberUIDs() []string {
	for _, list := range item.links {
		if list.attribute == memberUID {
			return list.uids
		}
	}
	return nil
}

// onSameServer runs op on the server that a listing came from. No other can go on with it.
func (c *Client) onSameServer(ctx context.Context, l *Listing, op func(*conn) error) error {
	return c.observe(ctx, "sync", func() error {
		err := l.server.lookUp(ctx, func(conn *conn) error {
			if conn.root.service != l.service {
				return errors.New("another controller now answers at this address")
			}
			return op(conn)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", l.server.url, err)
		}
		return nil
	})
}

// Confirm lists the names a second time, unless it has done so. Pages are no transaction: this shows which
// names held still, and what the listing missed. The others become Unread. Call it before acting on a difference.
func (c *Client) Confirm(ctx context.Context, l *Listing) error {
	if l.confirmed {
		return nil
	}
	still, baseKey := make(map[*Item]bool, len(l.Items)), nameKey(c.config.BaseDN)
	err := c.onSameServer(ctx, l, func(conn *conn) error {
		return conn.search(c.config.BaseDN, conn.root.everything(), []string{conn.root.id}, func(e entry) error {
			id, err := conn.root.idOf(e)
			if item := l.byID[id]; item != nil {
				still[item] = item.DN == e.dn
			} else if nameKey(e.dn) != baseKey {
				l.Unread[id] = e.dn
				return err
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	l.confirmed = true
	l.Items = slices.DeleteFunc(l.Items, func(item *Item) bool {
		if !still[item] {
			l.Unread[item.ID] = item.DN
		}
		return !still[item]
	})
	return nil
}
