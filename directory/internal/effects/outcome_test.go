package effects

import (
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

// outcome is all that the checks know of a request: who asked, and the store around it.
type outcome struct {
	before, after *snapshot
	effects       []effect
	records       []record
	err           error

	actor        rights   // for an approval, the maker
	sessionEnded bool     // the actor's session should no longer count
	syncOf       place.ID // the domain, if the actor is its upstream
	proving      place.ID // the account whose credential was presented
	imposed      map[imposition]bool
	past         *past

	guards   []directory.Operation
	approved *waiting
	checker  rights

	verdicts map[question]directory.Verdict
	simple   question
}

// imposition is a lock, or a demand for a new password, that an account had from another.
type imposition struct {
	account place.ID
	kind    effectKind
}

// violation is a broken rule, with the difference or entry that breaks it.
type violation struct{ rule, subject string }

func (o *outcome) has(kind effectKind, id place.ID) bool {
	return slices.ContainsFunc(o.effects, func(f effect) bool { return f.kind == kind && f.entry().ID == id })
}

func (o *outcome) violations() (found []violation) {
	for _, f := range o.effects {
		rules := []string{o.breach(f), o.approvalBreach(f), o.explainBreach(f)}
		if !o.inAuditLog(f) {
			rules = append(rules, strings.TrimSpace("each difference is in the audit log: "+string(f.kind)+" "+f.attr))
		}
		if o.err != nil && o.syncOf == 0 && (f.kind != counted || f.is.Lock.Count < f.was.Lock.Count) && !o.storesBeforeApproval(f) {
			rules = append(rules, "a refused request changes nothing but lock counts")
		}
		for _, rule := range rules {
			if rule != "" {
				found = append(found, violation{rule, f.String()})
			}
		}
	}
	isRestamped := o.err != nil && o.before != o.after && len(o.effects) == 0
	for _, rule := range []string{o.refusalBreach(), o.needlessWait(), unless(!isRestamped, "a refused request leaves no mark on an entry")} {
		if rule != "" {
			found = append(found, violation{rule: rule})
		}
	}
	if len(o.effects) > 0 {
		old := o.before.faults()
		found = append(found, slices.DeleteFunc(o.after.faults(), func(v violation) bool { return slices.Contains(old, v) })...)
	}
	return found
}

// storesBeforeApproval holds for the token of an enrolment, which is stored while its assignment waits.
func (o *outcome) storesBeforeApproval(f effect) bool {
	return pendingID(o.err) != "" && f.was == nil && f.is.Kind == place.Authenticator && f.attr != "ambitAssignedTo"
}
