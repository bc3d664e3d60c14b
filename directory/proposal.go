package directory

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"unicode/utf8"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

const maxProposalEntries = 1000

// proposal is the exact effect of a guarded write. The write runs later only if it still has this effect.
type proposal struct {
	Operations []Operation     `json:"operations"`
	Entries    []proposedEntry `json:"entries"`
}

type proposedEntry struct {
	Before     *view.EntryRef      `json:"before,omitempty"`
	After      *view.EntryRef      `json:"after,omitempty"`
	Holders    []view.EntryRef     `json:"holders,omitempty"` // of an authenticator, before and after
	Attributes []proposedAttribute `json:"attributes,omitempty"`
}

type proposedAttribute struct {
	Name   string          `json:"name"`
	Before []proposedValue `json:"before,omitempty"`
	After  []proposedValue `json:"after,omitempty"`
}

// proposedValue is text, or an entry that a reader may not see.
type proposedValue struct {
	Text  string         `json:"text,omitempty"`
	Entry *view.EntryRef `json:"entry,omitempty"`
}

func (w *writer) proposed() (entries []proposedEntry) {
	for _, d := range w.differences {
		entries = append(entries, w.propose(d))
	}
	return entries
}

func (w *writer) propose(d difference) proposedEntry {
	p := proposedEntry{Before: d.wasAt, After: d.isAt}
	if d.before == nil {
		p.After.ID = 0 // it gets another when it is really made
	}
	for _, holder := range []*view.EntryRef{d.holderWas, d.holderIs} {
		if holder != nil {
			p.Holders = append(p.Holders, *holder)
		}
	}
	before, after := w.shownValues(d.before, d.holderWas), w.shownValues(d.after, d.holderIs)
	if d.after != nil && d.after.Secrets.Password != "" && (d.before == nil || d.before.Secrets.Password != d.after.Secrets.Password) {
		after[attr.Password.Name] = []proposedValue{{Text: "(a new password)"}}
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
func (w *writer) shownValues(e *store.Entry, holder *view.EntryRef) map[string][]proposedValue {
	shown := map[string][]proposedValue{}
	if e == nil {
		return shown
	}
	add := func(name string, value proposedValue) { shown[name] = append(shown[name], value) }
	for _, a := range e.Attrs {
		for _, value := range a.Values {
			if !utf8.ValidString(value) || len(value) > audit.MaxText*16 {
				value = fmt.Sprintf("(%d bytes, SHA-256 %x)", len(value), sha256.Sum256([]byte(value)))
			}
			add(a.String(), proposedValue{Text: value})
		}
		for _, id := range a.Refs {
			if m := w.RefTo(w.Raw.Entry(id)); m != nil && a.Type != attr.AssignedTo {
				add(a.String(), proposedValue{Entry: m})
			}
		}
	}
	if holder != nil {
		add(attr.AssignedTo.Name, proposedValue{Entry: holder})
	}
	delete(shown, attr.SID.Name)
	if e.Secrets.Password != "" {
		add(attr.Password.Name, proposedValue{Text: "(a password)"})
	}
	if e.Secrets.MustChange {
		add(attr.PasswordSet.Name, proposedValue{Text: "0"})
	}
	if e.Lock.Manual {
		add(attr.Locked.Name, proposedValue{Text: attr.True})
	}
	return shown
}

// targets returns what a checker must have in scope: each entry where it was and where it will be, and the accounts of authenticators.
func targets(v *view.Viewer, p *proposal) (targets []policy.Target) {
	add := func(m *view.EntryRef) {
		if m == nil {
			return
		}
		targets = append(targets, m.Target())
		if e := v.Raw.Entry(m.ID); e != nil {
			targets = append(targets, v.Target(e))
		}
	}
	for _, e := range p.Entries {
		add(e.Before)
		add(e.After)
		for i := range e.Holders {
			add(&e.Holders[i])
		}
	}
	return targets
}

// PendingChange is what a pending operation does to one entry. With neither DN, that is an authenticator which the reader does not see.
type PendingChange struct {
	Before     string             `json:"before,omitempty"` // its DN; empty for a new entry
	After      string             `json:"after,omitempty"`  // empty for one that is deleted
	Attributes []PendingAttribute `json:"attributes,omitempty"`
}

// PendingAttribute is an attribute that a pending operation changes.
type PendingAttribute struct {
	Name   string   `json:"name"`
	Before []string `json:"before"`
	After  []string `json:"after"`
}

// showProposal leaves out what the viewer does not see. A checker who sees
// no authenticators is still told which account gains or loses one.
func showProposal(v *view.Viewer, p *proposal, asChecker bool) []PendingChange {
	changes := []PendingChange{}
	for _, e := range p.Entries {
		before, sawBefore := showRef(v, e.Before)
		after, sawAfter := showRef(v, e.After)
		var change PendingChange
		visible := sawBefore && sawAfter
		if visible {
			change.Before, change.After = before, after
		}
		for _, a := range e.Attributes {
			shown := PendingAttribute{a.Name, showValues(v, a.Before), showValues(v, a.After)}
			if (visible || asChecker && a.Name == attr.AssignedTo.Name) && !slices.Equal(shown.Before, shown.After) {
				change.Attributes = append(change.Attributes, shown)
			}
		}
		if visible || change.Attributes != nil {
			changes = append(changes, change)
		}
	}
	return changes
}

// showRef takes nil, which is "" and ok.
func showRef(v *view.Viewer, m *view.EntryRef) (dn string, ok bool) {
	if m == nil || !v.SawAndSees(m) {
		return "", m == nil
	}
	return m.Text, true
}

func showValues(v *view.Viewer, values []proposedValue) []string {
	shown := []string{}
	for _, value := range values {
		if dn, ok := showRef(v, value.Entry); ok {
			shown = append(shown, value.Text+dn)
		}
	}
	return shown
}
