package store

import (
	"context"
	"fmt"

	"example.com/ambit/internal/place"
)

// verifier checks that every key a record calls for is there, and counts them
// by key space. Equal counts then show that there are no others.
type verifier struct {
	*View
	report   func(problem string)
	expected map[byte]int
}

// Verify reports each disagreement between the records and the keys derived
// from them, and returns the number of entries.
func (v *View) Verify(ctx context.Context, report func(problem string)) (int, error) {
	check := verifier{View: v, report: report, expected: map[byte]int{}}
	entries := 0
	for key, record := range v.scan([]byte{spaceRecord}, []byte{spaceRecord}) {
		if err := ctx.Err(); err != nil {
			return entries, err
		}
		entries++
		if e, err := decodeRecord(lastLocation(key), record, v.Schema()); err != nil {
			report(err.Error())
		} else {
			check.entry(e)
		}
	}
	for _, space := range []struct {
		prefix byte
		name   string
	}{
		{spaceContainer, "container"}, {spaceIndex, "index"}, {spaceLocator, "locator"},
		{spaceMember, "membership"}, {spaceName, "name"},
	} {
		found := 0
		for range v.keys([]byte{space.prefix}) {
			found++
		}
		if extra := found - check.expected[space.prefix]; extra > 0 {
			report(fmt.Sprintf("%d %s keys belong to no entry", extra, space.name))
		}
	}
	return entries, v.err
}

func (c *verifier) entry(e *Entry) {
	if e.ID != place.SuffixID && c.Container(e.Parent) == nil {
		c.problem(e, "its parent is not a container")
	}
	if e.ID > c.lastID || e.Modified.Sequence > c.sequence {
		c.problem(e, "it is ahead of the store's counters")
	}
	c.expect(e, "name", nameKey(e.Parent, c.rdnKey(e)), e.ID)
	c.expect(e, "locator", idKey(spaceLocator, e.ID), e.Parent)
	if e.Kind.IsContainer() {
		c.expect(e, "container", idKey(spaceContainer, e.ID), 0)
	}
	for _, key := range c.indexKeys(e) {
		c.expect(e, "index", []byte(key), 0)
	}
	for _, m := range e.Groups {
		if c.has(idKey(spaceLocator, m.Group)) {
			c.expect(e, "membership", memberKey(m, e.ID), 0)
		}
	}
}

func (c *verifier) expect(e *Entry, what string, key []byte, want place.ID) {
	var got place.ID
	if !c.get(key, func(value []byte) { got = lastID(value) }) {
		c.problem(e, "a key of its "+what+" is missing")
		return
	}
	c.expected[key[0]]++
	if got != want {
		c.problem(e, "its "+what+" key points elsewhere")
	}
}

func (c *verifier) problem(e *Entry, what string) {
	c.report(fmt.Sprintf("entry %d (%s): %s", e.ID, c.DN(e), what))
}
