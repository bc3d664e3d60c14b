package store

import (
	"fmt"
	"strings"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// A record is: version, kind, RDN, UUID, two stamps, attributes, memberships,
// and then the optional sections that the entry needs, each behind its tag.
const recordVersion = 1

// An attribute is its name, twice the number of its values plus holdsRefs if they are references, and the values.
const holdsRefs = 1

const (
	sectionSecrets = 1 + iota
	sectionLock
)

// shortNames are stored as their position plus one; zero is followed by a name
// in full. The list is part of the format: never reorder or extend it.
var shortNames = strings.Fields(`objectClass uid cn sn givenName displayName mail description ou dc title
	telephoneNumber mobile employeeNumber departmentNumber l manager uidNumber gidNumber homeDirectory loginShell
	memberUid userPrincipalName sAMAccountName objectSid entryUUID ambitPrivilege ambitLevel ambitDisabled
	name uSNChanged modifyTimestamp`)

var shortDescriptions, shortCodes = func() ([]schema.Description, map[schema.Description]int) {
	list, codes := []schema.Description{{}}, map[schema.Description]int{}
	for _, name := range shortNames {
		d := schema.Description{Type: schema.Builtin().Attribute(name)}
		codes[d] = len(list)
		list = append(list, d)
	}
	return list, codes
}()

func (e *encoder) description(d schema.Description) {
	code := shortCodes[d]
	e.count(code)
	if code == 0 {
		e.string(d.String())
	}
}

func (d *decoder) description(s *schema.Schema) schema.Description {
	code := d.uint()
	if code >= uint64(len(shortDescriptions)) {
		d.fail()
	} else if code != 0 {
		return shortDescriptions[code]
	}
	described, err := s.Describe(d.string())
	if err != nil {
		d.fail()
	}
	return described
}

func (e *encoder) stamp(s Stamp) {
	e.uint(uint64(s.By))
	e.uint(uint64(s.At))
	e.uint(s.Sequence)
}

func (d *decoder) stamp() Stamp {
	return Stamp{By: place.ID(d.uint()), At: int64(d.uint()), Sequence: d.uint()}
}

func encodeRecord(entry *Entry) []byte {
	e := make(encoder, 0, 320)
	e.uint(recordVersion)
	e.uint(uint64(entry.Kind))
	e.string(entry.RDN)
	e.string(string(entry.UUID[:]))
	e.stamp(entry.Created)
	e.stamp(entry.Modified)
	e.attrs(entry.Attrs)
	e.count(len(entry.Groups))
	for _, m := range entry.Groups {
		e.uint(uint64(m.Group))
		e.uint(uint64(m.Via))
	}
	e.sections(entry)
	return e
}

func (e *encoder) attrs(attrs []Attr) {
	values := 0
	for _, a := range attrs {
		values += len(a.Values)
	}
	e.count(values) // lets the decoder allocate once
	e.count(len(attrs))
	for _, a := range attrs {
		e.description(a.Description)
		if len(a.Refs) == 0 {
			e.count(len(a.Values) << 1)
			for _, value := range a.Values {
				e.string(value)
			}
			continue
		}
		e.count(len(a.Refs)<<1 | holdsRefs)
		for _, id := range a.Refs {
			e.uint(uint64(id))
		}
	}
}

func (e *encoder) sections(entry *Entry) {
	if s := entry.Secrets; s.Serial != 0 || s.MustChange || s.Password != "" || s.Key != "" {
		e.uint(sectionSecrets)
		e.string(s.Password)
		e.string(s.Key)
		e.strings(s.History)
		e.uint(s.Serial)
		e.uint(uint64(s.ChangedAt))
		e.bool(s.MustChange)
	}
	if l := entry.Lock; l != (Lock{}) {
		e.uint(sectionLock)
		e.uint(l.Count)
		e.uint(uint64(l.At))
		e.bool(l.Manual)
	}
}

// scratch is the memory of a decoded entry. Decoding into it again overwrites that entry.
type scratch struct {
	entry  Entry
	values []string
	groups []Membership
}

func decodeRecord(at Location, record []byte, s *schema.Schema) (*Entry, error) {
	return new(scratch).decode(at, string(record), s)
}

func (m *scratch) decode(at Location, record string, s *schema.Schema) (*Entry, error) {
	d, entry := decoder{data: record}, &m.entry
	if version := d.uint(); version != recordVersion {
		return nil, fmt.Errorf("entry %d has record version %d: %w", at.ID, version, ErrDamaged)
	}
	*entry = Entry{ID: at.ID, Parent: at.Parent, Kind: place.Kind(d.uint()), RDN: d.string(), Attrs: entry.Attrs}
	if copy(entry.UUID[:], d.string()) != len(entry.UUID) {
		d.fail()
	}
	entry.Created, entry.Modified = d.stamp(), d.stamp()
	m.values, entry.Attrs = resized(m.values, d.count()), resized(entry.Attrs, d.count())
	d.attrs(entry.Attrs, m.values, s)
	if n := d.count(); n > 0 {
		m.groups = resized(m.groups, n)
		entry.Groups = m.groups
		for i := range entry.Groups {
			entry.Groups[i] = Membership{Group: place.ID(d.uint()), Via: Via(d.uint())}
		}
	}
	d.sections(entry)
	if d.failed {
		return nil, fmt.Errorf("entry %d: %w", at.ID, ErrDamaged)
	}
	return entry, nil
}

func resized[T any](list []T, n int) []T {
	if cap(list) < n {
		return make([]T, n)
	}
	return list[:n]
}

func (d *decoder) attrs(attrs []Attr, room []string, s *schema.Schema) {
	for i := range attrs {
		a := &attrs[i]
		// Most attributes have a short name and one short value, and a listing spends its time here.
		if next := d.data[d.at:]; len(next) > 3 && len(room) > 0 {
			code, end := int(next[0]), 3+int(next[2])
			if code > 0 && code < len(shortDescriptions) && next[1] == 1<<1 && next[2] < 0x80 && end <= len(next) {
				room[0] = next[3:end]
				a.Description, a.Values, a.Refs = shortDescriptions[code], room[:1:1], nil
				room, d.at = room[1:], d.at+end
				continue
			}
		}
		*a = Attr{Description: d.description(s)}
		room = d.attrValues(a, room)
	}
}

// attrValues takes the memory for an attribute's values from room, and returns the rest.
func (d *decoder) attrValues(a *Attr, room []string) []string {
	head := d.uint()
	switch n := head >> 1; {
	case head&holdsRefs != 0 && n <= uint64(len(d.data)-d.at):
		a.Refs = make([]place.ID, n)
		for i := range a.Refs {
			a.Refs[i] = place.ID(d.uint())
		}
	case head&holdsRefs == 0 && n <= uint64(len(room)):
		a.Values, room = room[:n:n], room[n:]
		for i := range a.Values {
			a.Values[i] = d.string()
		}
	default:
		d.fail()
	}
	return room
}

func (d *decoder) sections(entry *Entry) {
	for d.more() {
		switch d.uint() {
		case sectionSecrets:
			entry.Secrets = Secrets{
				Password: d.string(), Key: d.string(), History: d.strings(),
				Serial: d.uint(), ChangedAt: int64(d.uint()), MustChange: d.bool(),
			}
		case sectionLock:
			entry.Lock = Lock{Count: d.uint(), At: int64(d.uint()), Manual: d.bool()}
		default:
			d.fail()
		}
	}
}
