package store

import "example.com/ambit/internal/place"

// state is what a version of the store keeps in memory.
type state struct {
	tree     *tree
	catalog  *catalog
	cache    *cache // nil where it is not to be used
	version  uint64 // Badger's
	lastID   place.ID
	sequence uint64
	log      logEnds
	applied  uint64 // the index of the last batch from a cluster
}

func (s *state) encodeCounters() []byte {
	var e encoder
	e.uint(uint64(s.lastID))
	e.uint(s.sequence)
	e.uint(s.applied)
	for _, link := range []*chainLink{&s.log.pruned, &s.log.last} {
		e.uint(link.number)
		e.string(string(link.hash[:]))
	}
	return e
}

func (s *state) decodeCounters(value []byte) error {
	d := decoder{data: string(value)}
	s.lastID, s.sequence, s.applied = place.ID(d.uint()), d.uint(), d.uint()
	for _, link := range []*chainLink{&s.log.pruned, &s.log.last} {
		link.number = d.uint()
		copy(link.hash[:], d.string())
	}
	if d.failed {
		return ErrDamaged
	}
	return nil
}

// loadState reads a version's state from its keys.
func (v *View) loadState() (state, error) {
	v.get(keyCounters, func(value []byte) { v.fail(v.decodeCounters(value)) })
	v.loadShape()
	return v.state, v.err
}

func (v *View) loadShape() {
	v.catalog = v.loadCatalog()
	if v.err == nil {
		v.tree = v.loadTree()
	}
}
