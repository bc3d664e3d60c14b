package audit

import (
	"strings"
	"unicode/utf8"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
)

// MaxText is how many bytes of a client's text a record keeps.
const MaxText = 256

// The outcomes of an event.
const (
	Done    = "done"
	Refused = "refused"
)

// Event is an audit record as it is stored. It keeps identities beside names,
// so that each reader can be shown just what it sees.
type Event struct {
	At      int64          `json:"t"` // Unix milliseconds
	Action  string         `json:"a"`
	Outcome string         `json:"o"`
	Actor   *view.EntryRef `json:"by,omitempty"`
	Origin  proto.Origin   `json:"from"`
	Target  *view.EntryRef `json:"on,omitempty"`
	Became  *view.EntryRef `json:"to,omitempty"`   // the target after a rename or a move
	Name    string         `json:"name,omitempty"` // as asked for, when it names no entry
	Changes []Change       `json:"c,omitempty"`
	Rule    string         `json:"r,omitempty"`
	Message string         `json:"m,omitempty"`
	Global  bool           `json:"all,omitempty"` // the message may speak of any entry

	// OnlyEntries is set if the record is about nothing but the entries of its changes. It does not exist for one who sees none.
	OnlyEntries bool `json:"oe,omitempty"`
}

// Clip makes a client's text fit for a record.
func Clip(text string) string {
	if !utf8.ValidString(text) {
		return "(binary)"
	}
	if len(text) > MaxText {
		return strings.ToValidUTF8(text[:MaxText], "") + "…"
	}
	return text
}

// WithoutSecret cuts a name that a client has sent where a password starts in it. The name need not parse.
func WithoutSecret(v *view.Viewer, dn string) string {
	for i, start := 0, 0; i < len(dn); i++ {
		if dn[i] == ',' || dn[i] == '+' {
			start = i + 1
		} else if dn[i] == '=' && attr.IsSecret(v.Schema().Attribute(strings.TrimSpace(dn[start:i]))) {
			return dn[:i+1] + "…"
		}
	}
	return dn
}

// Refused turns an event into the record of a refusal.
func (ev Event) Refused(why *proto.Error) Event {
	ev.Outcome, ev.Rule, ev.Message = Refused, why.Rule, Clip(why.Message)
	ev.Became, ev.Changes = nil, nil
	return ev
}

// A record keeps this much of a request. The entry itself has the rest.
const (
	MaxChanges = 64
	MaxValues  = 20
)

// Change is what an event did to one attribute.
type Change struct {
	Op        string          `json:"o"`
	Attribute string          `json:"a"`
	Values    []string        `json:"v,omitempty"`
	Entries   []view.EntryRef `json:"e,omitempty"`
	Cut       bool            `json:"cut,omitempty"`
}

// ChangeNames gives the word that a record stores for each kind of change.
var ChangeNames = [...]string{proto.ChangeAdd: "add", proto.ChangeDelete: "delete", proto.ChangeReplace: "replace", proto.ChangeIncrement: "increment"}
