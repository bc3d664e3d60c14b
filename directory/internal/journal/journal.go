// Package journal is the stored record of which entries each write has changed, for the change feed.
//
// It holds no values, only what the present entries cannot tell: that one is gone, and where
// it was. The gate appends to it once a first consumer has started it. It knows nothing of rights.
package journal

import (
	"fmt"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Only names the one document of a collection that has no other.
const Only = "only"

// The journal's collections. Rows are numbered from 1 with no gaps, and the last is always kept.
var (
	Rows   = store.Collection[Row]{Name: "journal"}
	Extent = store.Collection[Ends]{Name: "journal-ends"}  // absent until the journal is started
	Key    = store.Collection[[]byte]{Name: "journal-key"} // of the cookies, here so that every node has it
)

// Ends are the numbers of the first and the last row.
type Ends struct {
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
}

// RowName is the name of a row's document.
func RowName(number uint64) string { return fmt.Sprintf("%012x", number) }

// Row is some of one write's changes.
type Row struct {
	At      int64    `json:"t"` // Unix microseconds
	Changes []Change `json:"c,omitempty"`
}

// Change is what a write has done to one entry.
type Change struct {
	ID      place.ID `json:"i"`
	Created bool     `json:"n,omitempty"`
	Deleted bool     `json:"d,omitempty"`
	Moved   bool     `json:"v,omitempty"` // or renamed
	Stored  bool     `json:"s,omitempty"` // the entry itself differs, and not just its members
	Written []string `json:"a,omitempty"` // the attributes that differ

	// Was is set if the entry is deleted, or if any of that differs now.
	Was *Standing `json:"w,omitempty"`

	Joined   []place.ID `json:"j,omitempty"` // the members that a group gains
	Left     []place.ID `json:"l,omitempty"`
	Managers []place.ID `json:"m,omitempty"` // those that it gains or loses
}

// Standing is what decides who sees an entry, and under which name.
type Standing struct {
	Parent  place.ID   `json:"p"`
	Kind    uint       `json:"k"`
	RDN     string     `json:"r"`
	UUID    []byte     `json:"u"`
	Classes []string   `json:"c"`
	Level   *int       `json:"l,omitempty"` // of an administrator
	Groups  []place.ID `json:"g,omitempty"` // of a deleted group: those that listed it and were deleted before it
}
