package write

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"unicode/utf8"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
)

const maxProposalEntries = 1000

// Proposal is the exact effect of a guarded write. The write runs later only if it still has this effect.
type Proposal struct {
	Operations []proto.Operation `json:"operations"`
	Entries    []ProposedEntry   `json:"entries"`
}

// ProposedEntry is what a proposal does to one entry.
type ProposedEntry struct {
	Before     *view.EntryRef      `json:"before,omitempty"`
	After      *view.EntryRef      `json:"after,omitempty"`
	Holders    []view.EntryRef     `json:"holders,omitempty"` // of an authenticator, before and after
	Attributes []proposedAttribute `json:"attributes,omitempty"`
}

type proposedAttribute struct {
	Name   string          `json:"name"`
	Before []ProposedValue `json:"before,omitempty"`
	After  []ProposedValue `json:"after,omitempty"`
}

// ProposedValue is text, or an entry that a reader may not see.
type ProposedValue struct {
	Text  string         `json:"text,omitempty"`
	Entry *view.EntryRef `json:"entry,omitempty"`
}

// proposed returns what the write has done so far, entry by entry.
func (w *Tx) proposed() (entries []ProposedEntry) {
	for _, ef := range w.effects.list {
		if ef.stored && !ef.isVoid() {
			entries = append(entries, w.propose(ef))
		}
	}
	return entries
}

func (w *Tx) propose(ef *effect) ProposedEntry {
	p, holderIs := ProposedEntry{Before: ef.wasAt, After: w.RefTo(ef.after)}, w.RefTo(w.Raw.HolderOf(ef.after))
	if ef.before == nil {
		p.After.ID = 0 // it gets another when it is really made
	}
	if holderIs != nil && w.effects.byID[holderIs.ID] != nil && w.effects.byID[holderIs.ID].before == nil {
		holderIs.ID = 0
	}
	for _, holder := range []*view.EntryRef{ef.holderWas, holderIs} {
		if holder != nil {
			p.Holders = append(p.Holders, *holder)
		}
	}
	before, after := w.shownValues(ef.before, ef.holderWas), w.shownValues(ef.after, holderIs)
	if ef.after != nil && ef.after.Secrets.Password != "" && (ef.before == nil || ef.before.Secrets.Password != ef.after.Secrets.Password) {
		after[attr.Password.Name] = []ProposedValue{{Text: "(a new password)"}}
	}
	if ef.before != nil && ef.after != nil && ef.after.Secrets.Key != "" && ef.before.Secrets.Key != ef.after.Secrets.Key {
		after[attr.Password.Name] = []ProposedValue{{Text: "(a new API key)"}}
	}
	for name := range before {
		if _, kept := after[name]; !kept {
			after[name] = nil
		}
	}
	for name, values := range after {
		if !reflect.DeepEqual(before[name], values) {
			p.Attributes = append(p.Attributes, proposedAttribute{name, before[name], values})
		}
	}
	slices.SortFunc(p.Attributes, func(a, b proposedAttribute) int { return cmp.Compare(a.Name, b.Name) })
	return p
}

// shownValues returns all that a write can change of an entry, which may be nil, with no secret.
func (w *Tx) shownValues(e *store.Entry, holder *view.EntryRef) map[string][]ProposedValue {
	shown := map[string][]ProposedValue{}
	if e == nil {
		return shown
	}
	add := func(name string, value ProposedValue) { shown[name] = append(shown[name], value) }
	for _, a := range e.Attrs {
		for _, value := range a.Values {
			if !utf8.ValidString(value) || len(value) > audit.MaxText*16 {
				value = fmt.Sprintf("(%d bytes, SHA-256 %x)", len(value), sha256.Sum256([]byte(value)))
			}
			add(a.String(), ProposedValue{Text: value})
		}
		for _, id := range a.Refs {
			if m := w.RefTo(w.Raw.Entry(id)); m != nil && a.Type != attr.AssignedTo {
				add(a.String(), ProposedValue{Entry: m})
			}
		}
	}
	if holder != nil {
		add(attr.AssignedTo.Name, ProposedValue{Entry: holder})
	}
	delete(shown, attr.SID.Name)
	if attr.IsNameless(e) {
		delete(shown, attr.SAM.Name)
	}
	if e.Secrets.Password != "" {
		add(attr.Password.Name, ProposedValue{Text: "(a password)"})
	}
	if e.Secrets.MustChange {
		add(attr.PasswordSet.Name, ProposedValue{Text: "0"})
	}
	if e.Lock.Manual {
		add(attr.Locked.Name, ProposedValue{Text: attr.True})
	}
	return shown
}
