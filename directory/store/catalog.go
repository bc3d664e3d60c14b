package store

import (
	"encoding/json"
	"fmt"
	"slices"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// Additions are what a store has beyond the built-in schema and the usual indexes.
type Additions struct {
	AttributeTypes []string `json:"attributeTypes,omitempty"`
	ObjectClasses  []string `json:"objectClasses,omitempty"`
	Indexes        []string `json:"indexes,omitempty"`
}

// catalog is Additions, ready for use. It never changes.
type catalog struct {
	additions Additions
	schema    *schema.Schema
	indexed   map[*schema.AttributeType]bool
}

func newCatalog(additions Additions) (*catalog, error) {
	c := &catalog{
		additions: additions, schema: schema.Builtin(),
		indexed: map[*schema.AttributeType]bool{},
	}
	if len(additions.AttributeTypes)+len(additions.ObjectClasses) > 0 {
		var err error
		if c.schema, err = c.schema.Extend(additions.AttributeTypes, additions.ObjectClasses); err != nil {
			return nil, err
		}
	}
	for _, name := range slices.Concat(usualIndexes, additions.Indexes) {
		t := c.schema.Attribute(name)
		if t == nil || t.Equality == nil {
			return nil, fmt.Errorf("cannot index %q: the schema has no such attribute with an equality rule", name)
		}
		c.indexed[t] = true
	}
	return c, nil
}

func (v *View) loadCatalog() *catalog {
	var additions Additions
	v.get(keyCatalog, func(value []byte) { v.fail(json.Unmarshal(value, &additions)) })
	c, err := newCatalog(additions)
	v.fail(err)
	return c
}

// Additions returns what the store has beyond the built-in.
func (v *View) Additions() Additions { return v.catalog.additions }

// SetAdditions extends the schema, which must keep all that it had, and builds
// or drops indexes. A change of indexes reads every entry, so it belongs in Bulk.
func (tx *Tx) SetAdditions(additions Additions) error {
	next, err := newCatalog(additions)
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(additions)
	if err != nil {
		return err
	}
	tx.set(keyCatalog, encoded)
	before := View{state: tx.state}
	tx.catalog = next
	if slices.Equal(before.catalog.additions.Indexes, additions.Indexes) {
		return nil
	}
	for id := place.SuffixID; id <= tx.lastID && tx.err == nil; id++ {
		if at, ok := tx.Locate(id); ok {
			var old *Entry // decoded under the schema that the old indexes refer to
			tx.get(recordKey(at), func(record []byte) { old = before.decode(at, string(record), nil) })
			tx.updateIndexes(before.indexKeys(old), tx.indexKeys(tx.At(at)))
			tx.Spill()
		}
	}
	return before.err
}
