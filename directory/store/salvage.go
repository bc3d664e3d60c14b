package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"example.com/ambit/internal/place"
)

// lostCountersMargin keeps new entries from the IDs of deleted ones, where it is unknown how far those went.
const lostCountersMargin = 1 << 20

// StandIns are what a salvage puts in the place of what must not be missing.
type StandIns struct {
	// LogRecord keeps the place of one that is lost.
	LogRecord []byte
	// Entry fills in an entry that others depend on. It has its ID, its parent and its normalised RDN.
	Entry func(*View, *Entry) error
}

// salvage is the write that stores remains.
type salvage struct {
	*Tx
	*Remains
	standIns StandIns

	records map[place.ID]storedRecord
	names   map[place.ID]containerName // by the name keys, so also of entries that are lost
	stored  map[place.ID]bool          // false if it has been tried in vain
	groups  map[place.ID][]Membership
}

type storedRecord struct {
	key, value []byte
	sequence   uint64
}

// Salvage fills an empty store with remains, derives all indexes anew, and lists what is lost or in doubt.
func (s *Store) Salvage(ctx context.Context, r *Remains, standIns StandIns) (losses []string, err error) {
	err = s.Bulk(ctx, func(tx *Tx) error {
		sv := &salvage{
			Tx: tx, Remains: r, standIns: standIns, records: map[place.ID]storedRecord{},
			names: map[place.ID]containerName{}, stored: map[place.ID]bool{}, groups: map[place.ID][]Membership{},
		}
		if format, ok := r.keys.Get(string(keyFormat)); ok && string(format) > string(formatText) {
			return errors.New("the data has a newer format than this release reads")
		}
		before := sv.system()
		if err := sv.entries(ctx); err != nil {
			return err
		}
		sv.documents()
		sv.logRecords(before.log)
		return ctx.Err()
	})
	return r.losses, err
}

// system stores the catalog, and returns the counters as they were.
func (s *salvage) system() (before state) {
	if text, ok := s.keys.Get(string(keyCatalog)); ok {
		var additions Additions
		if json.Unmarshal(text, &additions) != nil || s.SetAdditions(additions) != nil {
			s.lose("the added schema and indexes are lost")
		}
	}
	counters, _ := s.keys.Get(string(keyCounters))
	if before.decodeCounters(counters) != nil {
		s.lose("the store's counters are lost, and with them the knowledge of where the audit log ended")
		before = state{}
	}
	s.lastID, s.sequence = before.lastID, before.sequence
	return before
}

func (s *salvage) entries(ctx context.Context) error {
	countersLost := s.lastID == 0
	s.each(spaceName, func(key, value []byte) {
		if len(key) > 1+idSize {
			s.names[lastID(value)] = containerName{lastID(key[:1+idSize]), string(key[1+idSize:])}
		}
	})
	s.each(spaceRecord, s.choose)
	// The latest first, so that it keeps a name that an outdated entry has too.
	ids := slices.SortedFunc(maps.Keys(s.records), func(a, b place.ID) int {
		return cmp.Or(cmp.Compare(s.records[b].sequence, s.records[a].sequence), cmp.Compare(a, b))
	})
	if !s.store(place.FirstID) {
		return errors.New("too little is left: the top of the tree or the first administrator is lost, with its name")
	}
	for i := 0; i < len(ids) && ctx.Err() == nil; i++ {
		s.store(ids[i])
		s.Spill()
	}
	for _, id := range slices.Sorted(maps.Keys(s.names)) {
		s.lastID = max(s.lastID, id)
		if _, tried := s.stored[id]; !tried {
			s.lose("%s is lost", s.describe(id))
		}
	}
	for member, groups := range s.groups {
		for _, m := range groups {
			s.lastID = max(s.lastID, m.Group)
			if s.stored[m.Group] {
				s.set(memberKey(m, member), nil)
			}
		}
		s.Spill()
	}
	if countersLost {
		s.lastID, s.sequence = s.lastID+lostCountersMargin, s.sequence+lostCountersMargin
	}
	return nil
}

// choose keeps the latest record of each entry. There are two if the deletion at its old place is lost.
func (s *salvage) choose(key, value []byte) {
	e, err := s.decodeNamed(key, value)
	if err != nil {
		if _, named := s.names[lastID(key)]; !named {
			s.lose("%s is lost", describeKey(key))
		}
		return
	}
	if e.Modified.Sequence >= s.records[e.ID].sequence {
		s.records[e.ID] = storedRecord{key, value, e.Modified.Sequence}
	}
}

// describe names an entry by the name keys, as far as they go.
func (s *salvage) describe(id place.ID) string {
	name, ok := s.names[id]
	if !ok {
		return describeKey(recordKey(Location{ID: id}))
	}
	if parent := s.Container(name.parent); parent != nil {
		return name.rdnKey + "," + parent.DN
	}
	return name.rdnKey
}

// store stores an entry after those above it, and reports whether it is there.
func (s *salvage) store(id place.ID) bool {
	if stored, tried := s.stored[id]; tried {
		return stored
	}
	s.stored[id] = false // which also ends a cycle of parents
	name, named := s.names[id]
	e := &Entry{ID: id, Parent: name.parent, RDN: name.rdnKey}
	record, whole := s.records[id]
	if whole {
		e, _ = s.decodeNamed(record.key, record.value) // choose has decoded it
	} else if !named {
		return false
	}
	switch {
	case id != place.SuffixID && (!s.store(e.Parent) || s.Container(e.Parent) == nil):
		s.lose("entry %d (%s) is left out: its parent is lost", id, e.RDN)
		return false
	case !whole && s.standIns.Entry(&s.View, e) != nil:
		s.lose("%s is lost", s.describe(id))
		return false
	case s.Child(e.Parent, s.rdnKey(e)) != nil:
		s.lose("entry %d (%s) is left out: a later one has its name", id, s.DN(e))
		return false
	case !whole:
		s.lose("%s is lost, and was made anew with nothing but its name", s.DN(e))
	case s.listings != nil && slices.ContainsFunc(s.indexKeys(e), func(key string) bool { return !s.listings[key] }):
		s.lose("%s is kept, but check it: it disagreed with the indexes", s.DN(e))
	case s.doubts[id] != "":
		s.lose("%s is kept, but check it: %s", s.DN(e), s.doubts[id])
	}
	s.Create(e)
	s.stored[id], s.lastID, s.sequence = true, max(s.lastID, id), max(s.sequence, e.Modified.Sequence)
	if len(e.Groups) > 0 {
		s.groups[id] = e.Groups
	}
	return true
}

func (s *salvage) documents() {
	s.each(spaceDocument, func(key, value []byte) {
		if json.Valid(value) {
			s.set(key, value)
			s.Spill()
		} else {
			s.lose("%s is lost", describeKey(key))
		}
	})
}

// logRecords makes the chain anew. The hashes stay as they were up to the first record that is lost.
func (s *salvage) logRecords(ends logEnds) {
	s.log = logEnds{ends.pruned, ends.pruned}
	// What the next record was chained to: the hash as stored, or, if that was damaged, as it should be.
	before := []chainLink{ends.pruned}
	s.each(spaceLog, func(key, value []byte) {
		link := chainLink{number: uint64(lastID(key))}
		record := value[copy(link.hash[:], value):]
		if link.number <= s.log.last.number || ends.last.number > 0 && link.number > ends.last.number+lostCountersMargin {
			return
		}
		if ends.last.number == 0 && s.log.last.number == 0 && link.number > 1 { // the log starts wherever it is found
			s.log.pruned.number, s.log.last.number = link.number-1, link.number-1
		}
		s.fillLog(link.number - 1)
		follows := before[0].number == link.number-1
		if follows && !slices.ContainsFunc(before, func(b chainLink) bool { return b.next(record) == link }) {
			s.fillLog(link.number)
		} else {
			s.AppendLog(record)
		}
		before = []chainLink{link, before[0].next(record)}
		s.Spill()
	})
	s.fillLog(ends.last.number)
}

func (s *salvage) fillLog(last uint64) {
	switch first := s.log.last.number + 1; {
	case first == last:
		s.lose("audit record %d is lost", last)
	case first < last:
		s.lose("audit records %d to %d are lost", first, last)
	}
	for s.log.last.number < last && s.err == nil {
		s.AppendLog(s.standIns.LogRecord)
		s.Spill()
	}
}
