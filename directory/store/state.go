package store

import "example.com/ambit/internal/place"

// state is what a version of the store keeps in memory.
type state struct {
	tree     *tree
	catalog  *catalog
	mirror   *mirror // nil where it is not to be used
	version  uint64  // Badger's
	lastID   place.ID
	sequence uint64
	log      logEnds
}

func (s *state) encodeCounters() []byte {
	var e encoder
	e.uint(uint64(s.lastID))
	e.uint(s.sequence)
	for _, link := range []*chainLink{&s.log.pruned, &s.log.last} {
		e.uint(link.number)
		e.string(string(link.hash[:]))
	}
	return e
}

func (s *state) decodeCounters(value []byte) error {
	d := decoder{data: string(value)}
	s.lastID, s.sequence = place.ID(d.uint()), d.uint()
	for _, link := range []*chainLink{&s.log.pruned, &s.log.last} {
		link.number = d.uint()
		copy(link.hash[:], d.string())
	}
	if d.failed {
		return errCorrupt
	}
	return nil
}
