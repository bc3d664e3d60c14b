package directory_test

import (
	"fmt"
	"slices"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

// TestRandomUpdates has random administrators import a row for a random account, and holds what changes against the oracle.
func TestRandomUpdates(t *testing.T) {
	const importsPerSeed = 40
	outcomes := map[string]int{}
	for seed := range *propertySeeds {
		tr := newTrial(t, seed)
		tr.outcomes = outcomes
		for range importsPerSeed {
			tr.importRow()
		}
	}
	for _, outcome := range []string{"description", "ambitDisabled", "manager", "member", "nothing"} {
		if outcomes["changed "+outcome] == 0 {
			t.Errorf("no import changed %s, so the run proves too little: %v", outcome, outcomes)
		}
	}
}

func (tr *trial) importRow() {
	tr.actAs(oneOf(tr, tr.truth.where(func(a *fact) bool {
		return a.kind == kindAccount && a.administers() && !a.disabled() && tr.secrets[a.id] != ""
	})))
	caller, err := tr.d.Bind(tr.Context(), directory.BindRequest{Name: tr.actor.dn, Password: tr.secrets[tr.actor.id]})
	if err != nil {
		tr.failf("%v", err)
	}
	target, manager, group := tr.target(kindAccount), tr.target(kindAccount), tr.target(kindGroup)
	cells := fmt.Sprintf("%q,%s,%s", target.dn, oneOf(tr, []string{"", tr.newName()}), oneOf(tr, []string{"", "", "", "", "", "yes", "no"}))
	references, skip := fmt.Sprintf("%q,%q", manager.dn, group.dn), tr.chance(50)
	send := func(references string, dryRun bool) scenario.Reply {
		files := importFiles("f", "dn,description,Enabled,Manager,Groups\n"+cells+","+references)
		result, err := tr.d.Import(tr.Context(), caller, directory.ImportRequest{Files: files, Update: true, SkipInvalid: skip, DryRun: dryRun})
		return scenario.Reply{Message: fmt.Sprint(result, err)}
	}
	// An unseen manager or group is told of as an absent one is. The account's own name may be taken by an unseen one.
	if tr.sight.sees(target) {
		tr.ask(references, func(alias func(string) string) scenario.Reply { return send(alias(references), true) })
	}
	tr.asking = cells + "," + references + ": " + send(references, false).Message
	after := tr.readTruth()
	tr.checkUpdated(target, manager, group, after)
	tr.truth = after
}

func (tr *trial) checkUpdated(target, manager, group *fact, after truth) {
	changed := "nothing"
	if len(after.all) != len(tr.truth.all) {
		tr.failf("an update of an account that exists made or deleted an entry")
	}
	for _, now := range after.all {
		old := tr.truth.same(now)
		for name, allowed := range map[string]bool{
			"description":   old == target && tr.actor.may("update-user"),
			"ambitDisabled": old == target && tr.actor.may("enable-user"),
			"manager":       old == target && tr.actor.may("update-user") && tr.sight.sees(manager),
			"member":        old == group && tr.actor.may("update-group") && tr.sight.sees(target),
			"memberUid":     old == group && tr.actor.may("update-group") && tr.sight.sees(target),
		} {
			if slices.Equal(old.values[name], now.values[name]) {
				continue
			}
			if !allowed || !tr.sight.sees(old) || !tr.actor.reaches(old) {
				tr.failf("%s of %s changed to %q without the right", name, old.dn, now.values[name])
			}
			changed = name
			tr.outcomes["changed "+name]++
		}
	}
	if changed == "nothing" {
		tr.outcomes["changed nothing"]++
	}
}
