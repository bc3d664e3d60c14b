package approval

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/policy"
)

// targets returns what a checker must have in scope: each entry where it was and where it will be, and the accounts of authenticators.
func targets(v *view.Viewer, p *write.Proposal) (targets []policy.Target) {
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
func showProposal(v *view.Viewer, p *write.Proposal, asChecker bool) []PendingChange {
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

func showValues(v *view.Viewer, values []write.ProposedValue) []string {
	shown := []string{}
	for _, value := range values {
		if dn, ok := showRef(v, value.Entry); ok {
			shown = append(shown, value.Text+dn)
		}
	}
	return shown
}
