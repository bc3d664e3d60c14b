package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"

	"example.com/ambit/internal/place"
)

// verifier compares the derived keys that the records call for with those that are
// there. It adds up the hashes of both, and looks keys up only if the sums differ.
type verifier struct {
	*View
	report          func(problem string)
	seed            maphash.Seed
	expected, found map[byte]keySum
	groups          map[place.ID]bool // whether each exists
}

type keySum struct {
	count int
	hash  uint64
}

// Verify reads every file and every key. It reports damage to them, each disagreement
// between the records and the keys derived from them, and a break in the log's chain.
// It returns the number of entries. After a problem the store counts as damaged.
func (v *View) Verify(ctx context.Context, report func(problem string)) (entries int, err error) {
	var first string
	c := verifier{
		View: v, seed: maphash.MakeSeed(), expected: map[byte]keySum{}, found: map[byte]keySum{}, groups: map[place.ID]bool{},
		report: func(problem string) { first = cmp.Or(first, problem); report(problem) },
	}
	if err = v.txn.files.check(); err == nil {
		entries, err = c.run(ctx)
	}
	if errors.Is(err, ErrDamaged) {
		report(err.Error())
		return entries, nil
	}
	if first != "" {
		_ = v.txn.files.condemn(inconsistency("ambit verify lists what is wrong"))
	}
	return entries, err
}

// Sound returns an error with the first problem that Verify finds, or nil.
func (v *View) Sound(ctx context.Context) error {
	var first string
	_, err := v.Verify(ctx, func(problem string) { first = cmp.Or(first, problem) })
	if err != nil || first == "" {
		return err
	}
	return cmp.Or(v.txn.files.unreadable(), inconsistency("%s", first))
}

func (c *verifier) run(ctx context.Context) (entries int, err error) {
	for key, value := range c.all() {
		if err := ctx.Err(); err != nil {
			return entries, err
		}
		switch {
		case derivedSpaces[key[0]] != "":
			c.add(c.found, key, lastID(value))
		case key[0] == spaceRecord:
			entries++
			c.record(key, value)
		case key[0] == spaceDocument && !json.Valid(value):
			c.report(describeKey(key) + " is damaged")
		}
	}
	if c.err == nil && !maps.Equal(c.expected, c.found) {
		c.compareKeys(ctx)
	}
	if err := c.VerifyLog(ctx); err != nil && c.err == nil && ctx.Err() == nil {
		c.report(err.Error())
	}
	return entries, cmp.Or(c.err, ctx.Err())
}

func (c *verifier) add(sums map[byte]keySum, key []byte, value place.ID) {
	sum := sums[key[0]]
	sums[key[0]] = keySum{sum.count + 1, sum.hash + maphash.Comparable(c.seed, [2]uint64{maphash.Bytes(c.seed, key), uint64(value)})}
}

func (c *verifier) record(key, record []byte) {
	e, err := c.decodeNamed(key, record)
	if err != nil {
		c.report(err.Error())
		return
	}
	if e.ID != place.SuffixID && c.Container(e.Parent) == nil {
		c.problem(e, "its parent is not a container")
	}
	if e.ID > c.lastID || e.Modified.Sequence > c.sequence {
		c.problem(e, "it is ahead of the store's counters")
	}
	c.derive(e, c.exists, func(key []byte, value place.ID) { c.add(c.expected, key, value) })
}

// decodeNamed returns an entry whose name can be read too.
func (v *View) decodeNamed(key, record []byte) (*Entry, error) {
	e, err := decodeRecord(lastLocation(key), record, v.Schema())
	if err != nil {
		return nil, err
	}
	if name, err := v.Schema().ParseName(e.RDN); err != nil || len(name) == 0 {
		return nil, fmt.Errorf("the name of entry %d: %w", e.ID, ErrDamaged)
	}
	return e, nil
}

func (c *verifier) exists(group place.ID) bool {
	exists, known := c.groups[group]
	if !known {
		exists = c.has(idKey(spaceLocator, group))
		c.groups[group] = exists
	}
	return exists
}

// derive yields the keys that an entry calls for. Each holds an ID, or nothing, which is given as 0.
func (v *View) derive(e *Entry, exists func(group place.ID) bool, yield func(key []byte, value place.ID)) {
	yield(nameKey(e.Parent, v.rdnKey(e)), e.ID)
	yield(idKey(spaceLocator, e.ID), e.Parent)
	if e.Kind.IsContainer() {
		yield(idKey(spaceContainer, e.ID), 0)
	}
	for _, key := range v.indexKeys(e) {
		yield([]byte(key), 0)
	}
	for _, m := range e.Groups {
		if exists(m.Group) {
			yield(memberKey(m, e.ID), 0)
		}
	}
}

// compareKeys checks that every key a record calls for is there. The counts then show whether there are others.
func (c *verifier) compareKeys(ctx context.Context) {
	present := map[byte]int{}
	for key, record := range c.scan([]byte{spaceRecord}, []byte{spaceRecord}) {
		e, err := c.decodeNamed(key, record)
		if ctx.Err() != nil {
			return
		} else if err != nil {
			continue // it has been reported
		}
		c.derive(e, c.exists, func(key []byte, want place.ID) {
			var got place.ID
			if !c.get(key, func(value []byte) { got = lastID(value) }) {
				c.problem(e, "a key of its "+derivedSpaces[key[0]]+" is missing")
				return
			}
			present[key[0]]++
			if got != want {
				c.problem(e, "its "+derivedSpaces[key[0]]+" key points elsewhere")
			}
		})
	}
	for _, space := range slices.Sorted(maps.Keys(derivedSpaces)) {
		if extra := c.found[space].count - present[space]; extra > 0 && c.err == nil {
			c.report(fmt.Sprintf("%d %s keys belong to no entry", extra, derivedSpaces[space]))
		}
	}
}

func (c *verifier) problem(e *Entry, what string) {
	if c.err == nil {
		c.report(fmt.Sprintf("entry %d (%s): %s", e.ID, c.DN(e), what))
	}
}
