package store

import (
	"bytes"
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tidwall/btree"

	"example.com/ambit/internal/place"
)

// A seek in Badger costs about as much as all the rest of a lookup, so the
// cache keeps in memory what lookups and listings need. It is never the truth:
// whatever it cannot answer for a reader's version is read from Badger.
//
// Its rows hold each entry's latest record with the version that wrote it. Its
// lists of children and its table of names only grow, so they are a superset
// for every version, and the reader checks each candidate against the record.

const (
	rowsPerChunk   = 1 << 12
	maxRowBytes    = 8 << 10 // a larger record stays on disk
	rowOverhead    = 96      // for a row, its slot, and its share of the tables
	minStaleToDrop = 1 << 12

	// several stands in the table of names where one hash has led to more than one entry.
	several = ^place.ID(0)
)

// row says what an entry is from a version on.
type row struct {
	from   uint64
	parent place.ID
	record string // empty if the entry is gone, or with onDisk
	onDisk bool
}

type rowChunk [rowsPerChunk]atomic.Pointer[row]

type cache struct {
	budget int64
	bytes  atomic.Int64
	chunks atomic.Pointer[[]*rowChunk]

	filled    atomic.Bool // the tables hold all there is
	overflown atomic.Bool // rows have been left on disk for want of room
	dropped   atomic.Bool // a newer cache has taken over
	stale     int         // keys deleted since it began; the writer's

	seed     maphash.Seed
	mu       sync.RWMutex
	names    map[uint64]place.ID     // by the hash of a name key, or of an index key less its location
	children map[place.ID][]place.ID // in order; a list is only appended to or replaced
}

// cachedTerms are the prefixes of the indexes whose values usually name one entry.
var cachedTerms = func() (prefixes [][]byte) {
	for _, t := range identifying {
		prefixes = append(prefixes, Term{attribute: t, prefix: true}.key())
	}
	return prefixes
}()

func newCache(budget int64) *cache {
	m := &cache{budget: budget, seed: maphash.MakeSeed(), names: map[uint64]place.ID{}, children: map[place.ID][]place.ID{}}
	m.chunks.Store(new([]*rowChunk))
	return m
}

// row returns what the cache knows of an entry at a version, or nil.
func (m *cache) row(id place.ID, version uint64) *row {
	chunks := *m.chunks.Load()
	if i := id / rowsPerChunk; i < place.ID(len(chunks)) && chunks[i] != nil {
		if r := chunks[i][id%rowsPerChunk].Load(); r != nil && r.from <= version {
			return r
		}
	}
	return nil
}

// named returns the one entry that a key can stand for, or zero for none. It is not ok if the cache cannot tell.
func (m *cache) named(key []byte) (id place.ID, ok bool) {
	if !m.filled.Load() {
		return 0, false
	}
	hash := maphash.Bytes(m.seed, key)
	m.mu.RLock()
	defer m.mu.RUnlock()
	id = m.names[hash]
	return id, id != several
}

// childrenOf returns, in order, all entries that may be in a container.
func (m *cache) childrenOf(parent place.ID) (ids []place.ID, ok bool) {
	if !m.filled.Load() || m.overflown.Load() {
		return nil, false
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.children[parent], true
}

// slot needs the lock.
func (m *cache) slot(id place.ID) *atomic.Pointer[row] {
	chunks, i := *m.chunks.Load(), int(id/rowsPerChunk)
	if i >= len(chunks) || chunks[i] == nil {
		grown := make([]*rowChunk, max(len(chunks), i+1))
		copy(grown, chunks)
		grown[i], chunks = new(rowChunk), grown
		m.chunks.Store(&grown)
	}
	return &chunks[i][id%rowsPerChunk]
}

// note takes in one key as it is from a version on. A nil value is a deletion.
func (m *cache) note(key, value []byte, from uint64) {
	switch {
	case key[0] == spaceRecord:
		m.noteRecord(lastLocation(key), value, from)
	case key[0] == spaceName && value != nil:
		m.noteName(key, lastID(value))
	case value != nil && isCachedTerm(key):
		m.noteName(key[:len(key)-2*idSize], lastID(key))
	}
}

func isCachedTerm(key []byte) bool {
	return slices.ContainsFunc(cachedTerms, func(prefix []byte) bool { return bytes.HasPrefix(key, prefix) })
}

func (m *cache) noteName(key []byte, id place.ID) {
	hash := maphash.Bytes(m.seed, key)
	m.mu.Lock()
	defer m.mu.Unlock()
	if old := m.names[hash]; old != 0 && old != id {
		id = several
	}
	m.names[hash] = id
}

func (m *cache) noteRecord(at Location, record []byte, from uint64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if record != nil {
		ids := m.children[at.Parent]
		if i, listed := slices.BinarySearch(ids, at.ID); !listed && i == len(ids) {
			m.children[at.Parent] = append(ids, at.ID)
		} else if !listed {
			m.children[at.Parent] = slices.Insert(slices.Clip(ids), i, at.ID)
		}
	}
	slot := m.slot(at.ID)
	old := slot.Load()
	switch {
	case old == nil:
		m.bytes.Add(rowOverhead)
	case old.from > from, old.from == from && record == nil:
		return // the filling is behind the writer, or this is the old place of an entry that has moved
	default:
		m.bytes.Add(-int64(len(old.record)))
	}
	r := &row{from: from, parent: at.Parent, onDisk: len(record) > maxRowBytes}
	if m.bytes.Load()+int64(len(record)) > m.budget {
		m.overflown.Store(true)
		r.onDisk = record != nil
	}
	if !r.onDisk {
		r.record = string(record)
		m.bytes.Add(int64(len(record)))
	}
	slot.Store(r)
}

// apply takes in a committed batch, before its version is published.
func (m *cache) apply(changes *btree.Map[string, []byte], version uint64) {
	var buffer []byte
	changes.Scan(func(key string, value []byte) bool {
		buffer = append(buffer[:0], key...)
		m.note(buffer, value, version)
		if value == nil && (key[0] == spaceName || isCachedTerm(buffer)) {
			m.stale++
		}
		return true
	})
}

// isStale reports whether starting over would free about half of the tables.
func (m *cache) isStale() bool {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.stale > max(minStaleToDrop, len(m.names)/2)
}

// fill reads in the version at which the cache began, while the writer goes on adding to it.
func (m *cache) fill(v *View, quit <-chan struct{}) {
	for _, prefix := range slices.Concat([][]byte{{spaceRecord}, {spaceName}}, cachedTerms) {
		for key, value := range v.scan(prefix, prefix) {
			select {
			case <-quit:
				return
			default:
			}
			if value == nil {
				value = []byte{}
			}
			m.note(key, value, v.version)
			if m.dropped.Load() {
				return
			}
		}
	}
	m.filled.Store(v.err == nil)
}
