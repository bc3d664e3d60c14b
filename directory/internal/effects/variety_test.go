package effects

import (
	"errors"
	"fmt"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

// count notes what a request came to. The first administrator may do nearly anything, so its effects prove little.
func (t *tally) count(r *request, o *outcome) {
	seen := map[string]bool{"request": true, "request with an effect": len(o.effects) > 0}
	why, isRefusal := errors.AsType[*directory.Error](o.err)
	seen["done: "+r.kind] = o.err == nil
	if isRefusal {
		seen["refused: "+r.kind], seen["held: "+r.kind] = why.Pending == "", why.Pending != ""
		seen["refused by the policy as one action"] = why.Rule != "" && o.simple.action != ""
	}
	seen["request on an ended session"] = o.sessionEnded
	for _, f := range o.effects {
		if o.actor.entry != nil && o.actor.ID == place.FirstID {
			break
		}
		what := strings.TrimSpace(string(f.kind) + " " + f.attr)
		if o.isReturn(f) {
			seen[map[bool]string{true: "returned: ", false: "restored: "}[o.syncOf != 0]+what] = true
		}
		if o.syncOf != 0 {
			seen["synced: "+what] = true
			continue
		}
		seen["effect: "+what] = true
		note := func(what string, holds bool) { seen[what] = seen[what] || holds }
		note("token that follows its account", o.followsAccount(f))
		note("account that takes the place of a text", f.kind == joined && f.gained && f.was != nil && o.has(created, f.ref))
		note("account renamed by another attribute", f.isNaming() && f.was != nil && f.is.Kind == place.Account && f.attr != "uid" && f.attr != "cn")
		note("entry deleted with its container", f.kind == deleted && o.after.byID[f.was.Parent] == nil)
		if o.approved != nil && o.actor.entry != nil {
			for _, operation := range o.operationsOf(f) {
				seen[fmt.Sprint("approved: ", operation)] = true
			}
		}
	}
	for what, holds := range seen {
		if holds {
			t.seen[what]++
		}
	}
}

// mustBeSeen lists what a run has to meet to prove anything.
func mustBeSeen() []string {
	list := []string{
		"refused by the policy as one action", "request on an ended session", "token that follows its account",
		"account that takes the place of a text", "account renamed by another attribute", "entry deleted with its container",
	}
	each := func(prefix, items string) {
		for item := range strings.SplitSeq(items, ", ") {
			list = append(list, prefix+item)
		}
	}
	const kinds = "add, modify, rename, move, delete, password, import, token file, enrolment, resynchronisation, approval, rejection, bind, restore"
	each("done: ", kinds)
	each("refused: ", kinds)
	each("held: ", "add, modify, move, delete, password")
	each("restored: ", "created, password, membership member, value ambitPrivilege")
	each("returned: ", "created, value ambitPrivilege, reference ambitAssignedTo")
	each("synced: ", "created, deleted, renamed, moved, membership member")
	each("effect: ", "created, deleted, renamed, moved, moved with its container, password, API key, lock, lock count, demand for a new password")
	each("effect: value ", "ambitPrivilege, ambitLevel, ambitDisabled, ambitServiceUser, ambitProtected, uidNumber, gidNumber, sshPublicKey, userPrincipalName")
	each("effect: reference ", "ambitAssignedTo, ambitDomainScope, manager")
	each("effect: membership ", "member, uniqueMember, memberUid")
	for _, operation := range directory.Operations() {
		list = append(list, fmt.Sprint("approved: ", operation))
	}
	return list
}
