package effects

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// entry is a stored entry with its place in one snapshot.
type entry struct {
	*store.Entry
	dn    string
	above place.Path
	token string // an authenticator's sealed secret and position
}

// snapshot is every entry at one time. Its entries never change.
type snapshot struct {
	all        []*entry // parents first
	byID       map[place.ID]*entry
	members    []membership
	namesakes  []membership        // those of members that only share the uid of a member in another domain
	logonNames map[place.ID]string // each sAMAccountName, as a search shows it

	examined bool // for faults, which are kept in found
	found    []violation
}

// membership is what an application finds in a group: an entry, or else a text that names no account.
type membership struct {
	group  place.ID
	attr   string
	member place.ID
	text   string
}

var (
	tokenSecrets = store.Collection[json.RawMessage]{Name: "token"}
	memberLists  = map[store.Via]string{store.ViaMember: "member", store.ViaUniqueMember: "uniqueMember", store.ViaMemberUID: "memberUid"}
)

// takeSnapshot reads the whole store. It returns previous itself if nothing differs.
func takeSnapshot(v *store.View, previous *snapshot) *snapshot {
	found := make([]entry, 0, len(previous.all)+8)
	differs := false
	keep := func(stored *store.Entry) {
		e, old := entry{}, previous.byID[stored.ID]
		if stored.Kind == place.Authenticator {
			secret, _ := tokenSecrets.Get(v, strconv.FormatUint(uint64(stored.ID), 10))
			e.token = string(secret)
		}
		if old != nil && sameRecord(old.Entry, stored) && old.token == e.token {
			e.Entry = old.Entry
		} else {
			e.Entry, differs = v.Entry(stored.ID), true
		}
		found = append(found, e)
	}
	keep(v.Entry(place.SuffixID))
	for i := 0; i < len(found); i++ {
		if found[i].Kind.IsContainer() {
			for child := range v.Children(found[i].ID, 0) {
				keep(child)
			}
		}
	}
	if !differs && len(found) == len(previous.all) {
		return previous
	}
	s := &snapshot{byID: make(map[place.ID]*entry, len(found)), logonNames: previous.logonNames}
	for i := range found {
		e := &found[i]
		e.dn, e.above = v.DN(e.Entry), v.Above(e.Entry)
		s.all, s.byID[e.ID] = append(s.all, e), e
	}
	s.findMembers()
	return s
}

func sameRecord(a, b *store.Entry) bool {
	sameAttr := func(x, y store.Attr) bool {
		return x.Description == y.Description && slices.Equal(x.Values, y.Values) && slices.Equal(x.Refs, y.Refs)
	}
	return a.Parent == b.Parent && a.Kind == b.Kind && a.RDN == b.RDN && a.UUID == b.UUID &&
		a.Created == b.Created && a.Modified == b.Modified && a.Lock == b.Lock &&
		slices.EqualFunc(a.Attrs, b.Attrs, sameAttr) && slices.Equal(a.Groups, b.Groups) && reflect.DeepEqual(&a.Secrets, &b.Secrets)
}

// findMembers reads a memberUid as an application does: it means the account
// of the group's domain that has the name, however the value is stored.
func (s *snapshot) findMembers() {
	add := func(m membership) (isNew bool) {
		if isNew = !slices.Contains(s.members, m); isNew {
			s.members = append(s.members, m)
		}
		return isNew
	}
	var namesakes []membership
	for _, e := range s.all {
		for _, edge := range e.Groups {
			group := s.byID[edge.Group]
			if group == nil {
				continue
			}
			add(membership{group: group.ID, attr: memberLists[edge.Via], member: e.ID})
			if edge.Via == store.ViaMemberUID && e.domain() != group.domain() {
				if twin := s.account(group.domain(), e.value("uid")); twin != nil {
					namesakes = append(namesakes, membership{group: group.ID, attr: "memberUid", member: twin.ID})
				}
			}
		}
		if e.Kind != place.Group {
			continue
		}
		for _, text := range e.values("memberUid") {
			if account := s.account(e.domain(), text); account != nil {
				add(membership{group: e.ID, attr: "memberUid", member: account.ID})
			} else {
				add(membership{group: e.ID, attr: "memberUid", text: text})
			}
		}
	}
	for _, m := range namesakes {
		if add(m) {
			s.namesakes = append(s.namesakes, m)
		}
	}
}

func (s *snapshot) account(domain place.ID, uid string) *entry {
	for _, e := range s.all {
		if e.Kind == place.Account && e.domain() == domain && slices.Contains(e.values("uid"), uid) {
			return e
		}
	}
	return nil
}

// groupsOf returns the groups that hold an entry, directly or through nesting.
func (s *snapshot) groupsOf(id place.ID) []place.ID {
	found := []place.ID{id}
	for i := 0; i < len(found); i++ {
		for _, m := range s.members {
			if m.member == found[i] && !slices.Contains(found, m.group) {
				found = append(found, m.group)
			}
		}
	}
	return found[1:]
}

// protectors returns the protected groups whose power an account or a group has, as a member or by a gidNumber.
func (s *snapshot) protectors(id place.ID) []*entry {
	if s.byID[id] == nil {
		return nil
	}
	within := append(s.groupsOf(id), id)
	return s.filter(func(group *entry) bool {
		gid := group.value("gidNumber")
		return group.Kind == place.Group && group.flag("ambitProtected") && slices.ContainsFunc(within, func(in place.ID) bool {
			return in == group.ID || gid != "" && s.byID[in].value("gidNumber") == gid && s.byID[in].domain() == group.domain()
		})
	})
}

// refs returns the entries that an attribute names and that still exist.
func (s *snapshot) refs(e *entry, name string) (live []place.ID) {
	for _, id := range e.attr(name).Refs {
		if s.byID[id] != nil {
			live = append(live, id)
		}
	}
	return live
}

// holder returns the account that a token is assigned to, or nil.
func (s *snapshot) holder(token *entry) *entry {
	for _, id := range token.attr("ambitAssignedTo").Refs {
		return s.byID[id]
	}
	return nil
}

func (s *snapshot) tokensOf(account *entry) []*entry {
	return s.filter(func(e *entry) bool { return e.Kind == place.Authenticator && s.holder(e) == account })
}

func (s *snapshot) filter(keep func(*entry) bool) (kept []*entry) {
	for _, e := range s.all {
		if keep(e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// attr takes nil, which has no attributes.
func (e *entry) attr(name string) store.Attr {
	for i := 0; e != nil && i < len(e.Attrs); i++ {
		if a := &e.Attrs[i]; a.Type.Name == name && a.Options == "" {
			return *a
		}
	}
	return store.Attr{}
}

func (e *entry) values(name string) []string { return e.attr(name).Values }

func (e *entry) value(name string) string {
	for _, value := range e.values(name) {
		return value
	}
	return ""
}

func (e *entry) flag(name string) bool { return e.value(name) == "TRUE" }

// position is the path that a scope must meet to hold the entry.
func (e *entry) position() place.Path {
	if e.Kind.IsContainer() {
		return e.above.Down(e.ID)
	}
	return e.above
}

func (e *entry) domain() place.ID {
	if e.Kind == place.Domain {
		return e.ID
	}
	return e.above.Domain()
}

// namedBy reports whether the value stands in the entry's RDN. The generator's names need no escapes.
func (e *entry) namedBy(attr, value string) bool {
	if attr == "uid" && e.namedBy("sAMAccountName", value) {
		return true
	}
	return e != nil && slices.ContainsFunc(strings.Split(e.RDN, "+"), func(ava string) bool { return strings.EqualFold(ava, attr+"="+value) })
}
