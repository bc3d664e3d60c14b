// Package effects tests that every write is judged by its effect.
//
// It sends random requests to small organisations and compares the whole store
// before and after each. The checks see an [outcome], never the request. Each
// difference must be within the actor's rights, approved if it is guarded, in the
// audit log, and allowed by explain. The rules are written from the model, and
// share no code with package policy.
package effects

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

var (
	requests  = flag.Int("effects.requests", 6400, "how many random requests TestEveryEffect sends")
	firstSeed = flag.Uint64("effects.seed", 1, "the seed of the first organisation; each further one takes the next")
)

// An organisation is given up before the requests have worn it down.
const requestsPerOrganisation = 800

// trial is the run of one organisation.
type trial struct {
	*organisation
	*generator
	*tally
	seed   uint64
	number int // of the request; 0 while the organisation is founded
}

// tally counts what all trials have seen, and how often each rule was broken.
type tally struct{ seen, broken map[string]int }

func TestEveryEffect(t *testing.T) {
	total := &tally{map[string]int{}, map[string]int{}}
	for seed, left := *firstSeed, *requests; left > 0; seed, left = seed+1, left-requestsPerOrganisation {
		org, closeAll := openOrganisation(t)
		tr := &trial{organisation: org, generator: &generator{Rand: rand.New(rand.NewPCG(seed, 0))}, tally: total, seed: seed}
		tr.found()
		for tr.number = 1; tr.number <= min(left, requestsPerOrganisation); tr.number++ {
			tr.step()
		}
		closeAll()
	}
	for _, rule := range slices.Sorted(maps.Keys(total.broken)) {
		t.Errorf("broken %d times: %s", total.broken[rule], rule)
	}
	for _, what := range slices.Sorted(maps.Keys(total.seen)) {
		t.Logf("%8d %s", total.seen[what], what)
	}
	for _, what := range mustBeSeen() {
		if total.seen[what] == 0 {
			t.Errorf("the run was too uniform: it saw no %q", what)
		}
	}
	if changed := total.seen["request with an effect"]; changed < *requests/8 || changed > *requests*7/8 {
		t.Errorf("the run was too uniform: %d of %d requests had an effect", changed, *requests)
	}
}

func (tr *trial) found() {
	must := func(account *entry, r *request) {
		if err := tr.check(account, r).err; err != nil {
			tr.t.Fatalf("seed %d: %s: %v", tr.seed, r, err)
		}
	}
	first := tr.latest.byID[place.FirstID]
	tr.upstream.found()
	must(nil, tr.sync("its founding"))
	must(nil, tr.bind(first, commonPassword))
	for _, w := range tr.founding() {
		must(first, &request{write: w})
	}
	tr.s = tr.latest
	for _, w := range tr.equipment() {
		must(first, &request{write: w})
	}
}

// step sends one random request, after a bind if its actor has no session.
func (tr *trial) step() {
	tr.s = tr.latest
	if tr.number%50 == 0 {
		tr.guardAtRandom()
	}
	actors := tr.s.filter((*entry).isAdministrator)
	var decided *waiting
	switch roll := tr.IntN(100); {
	case roll < 2:
		tr.check(nil, tr.sync(tr.changeUpstream(tr.upstream)+"; "+tr.changeUpstream(tr.upstream)))
		return
	case roll < 3:
		tr.check(nil, tr.bind(pick(tr.generator, actors[min(1, len(actors)-1):]), "a guess"))
		return
	case roll < 6:
		actors = tr.s.filter(func(e *entry) bool { return e.Kind == place.Account })
	case roll < 60 && len(tr.waiting) > 0:
		i := tr.IntN(len(tr.waiting))
		decided = tr.waiting[i]
		if decided.ended || tr.chance(25) {
			tr.waiting = slices.Delete(tr.waiting, i, i+1)
		}
		if decided.ended && tr.chance(80) {
			decided = nil
		} else if tr.chance(60) {
			actors = tr.s.filter(func(e *entry) bool { return e.isAdministrator() && e.Parent == place.MasterID })
		}
	}
	account := tr.signIn(actors)
	if account == nil {
		tr.check(nil, tr.bind(actors[0], tr.credential(actors[0])))
		return
	}
	tr.s, tr.actor = tr.latest, tr.latest.rightsOf(account)
	if decided != nil {
		tr.check(account, tr.decide(tr.generator, decided))
	} else {
		tr.check(account, tr.randomRequest(tr.generator))
	}
}

// signIn returns one of the accounts that has a session or can get one, or nil.
func (tr *trial) signIn(accounts []*entry) *entry {
	for range 5 {
		e := tr.latest.byID[pick(tr.generator, accounts).ID]
		if tr.sessions[e.ID] == nil && !e.isInactive() && e.Lock.At == 0 {
			tr.check(nil, tr.bind(e, tr.credential(e)))
		}
		if tr.sessions[e.ID] != nil {
			return tr.latest.byID[e.ID]
		}
	}
	return nil
}

func (tr *trial) guardAtRandom() {
	percent := pick(tr.generator, []int{0, 20, 40, 100})
	tr.options.MakerChecker.Operations = slices.DeleteFunc(directory.Operations(), func(directory.Operation) bool { return !tr.chance(percent) })
	tr.Reconfigure(tr.t.Context(), tr.options, "")
}

// check runs a request, and reports the first two cases of each broken rule.
func (tr *trial) check(account *entry, r *request) *outcome {
	o := tr.run(account, r)
	if o.err != nil && directory.FaultOf(o.err) == directory.Internal {
		tr.t.Errorf("seed %d, request %d: %s: %v", tr.seed, tr.number, r, o.err)
	}
	if tr.number > 0 {
		tr.count(r, o)
		tr.report(r, o)
	}
	tr.remember(account, r, o)
	return o
}

func (tr *trial) report(r *request, o *outcome) {
	var reported []string
	for _, v := range o.violations() {
		if slices.Contains(reported, v.rule) {
			continue
		}
		reported = append(reported, v.rule)
		tr.broken[v.rule]++
		if tr.broken[v.rule] > 2 {
			continue
		}
		actor := "nobody"
		if a := o.actor; a.entry != nil {
			actor = fmt.Sprintf("%s (#%d), level %d, with %s", a.dn, a.ID, a.level, a.values("ambitPrivilege"))
		}
		tr.t.Errorf("seed %d, request %d breaks the rule: %s\nat: %s\nactor: %s\nguarded: %s\n%s\nanswer: %v\neffects: %s\naudit: %v",
			tr.seed, tr.number, v.rule, v.subject, actor, o.guards, strings.TrimSpace(r.String()), o.err, o.effects, o.records)
	}
}
