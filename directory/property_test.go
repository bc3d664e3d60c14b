package directory_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

var propertySeeds = flag.Uint64("property.seeds", 4, "how many random organisations TestRandomRequests tries")

const requestsPerSeed = 400

// TestRandomRequests sends random requests by random accounts, and holds each
// reply and each change against an oracle that shares no code with the policy.
func TestRandomRequests(t *testing.T) {
	tallies := make([]map[string]int, *propertySeeds)
	t.Cleanup(func() { checkVariety(t, tallies) })
	for seed := range *propertySeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			tr := newTrial(t, seed)
			for range requestsPerSeed {
				tr.step()
			}
			for _, account := range tr.truth.ofKind(kindAccount) {
				tr.checkCredential(account)
			}
			tallies[seed] = tr.outcomes
		})
	}
}

// checkVariety holds that the run had both sides of each kind of request.
func checkVariety(t *testing.T, tallies []map[string]int) {
	outcomes := map[string]int{}
	for _, tally := range tallies {
		if tally == nil {
			return // a seed failed or was left out by -run
		}
		for outcome, count := range tally {
			outcomes[outcome] += count
		}
	}
	t.Log(outcomes)
	for _, kind := range writeKinds {
		for _, outcome := range []string{"done", "denied", "unseen"} {
			if outcomes[kind.name+" "+outcome] == 0 {
				t.Errorf("no request of kind %q was %s, so the run proves too little", kind.name, outcome)
			}
		}
	}
	for _, outcome := range []string{
		"search found", "search unseen", "compare 5", "compare 6", "compare unseen",
		"administrator's credential set", "administrator's credential denied", "administrator moved", "unseen value kept",
	} {
		if outcomes[outcome] == 0 {
			t.Errorf("the run had no %q, so it proves too little", outcome)
		}
	}
}

// trial is one random organisation under test.
type trial struct {
	*testing.T
	*rand.Rand
	d        *directory.Directory
	owner    scenario.Conn
	connect  scenario.Frontend
	conns    map[string]scenario.Conn // by entryUUID; kept, since rights must be read afresh
	secrets  map[string]string        // the password or key of each account that has one
	outcomes map[string]int
	serial   int

	truth  truth // before the current request
	actor  *fact
	sight  sight
	asking string
}

func newTrial(t *testing.T, seed uint64) *trial {
	d := scenario.Empty(t)
	tr := &trial{
		T: t, Rand: rand.New(rand.NewPCG(seed, 1)), //nolint:gosec // repeatable on purpose
		d: d, owner: scenario.Owner(t, d), connect: scenario.Direct(t, d),
		conns: map[string]scenario.Conn{}, secrets: map[string]string{}, outcomes: map[string]int{},
	}
	tr.truth = tr.readTruth()
	tr.secrets[tr.truth.named(scenario.Admin).id] = scenario.AdminPassword
	tr.populate()
	return tr
}

func (tr *trial) failf(format string, args ...any) {
	tr.Helper()
	tr.Fatalf("%s\nrequest: %s\nby: %v", fmt.Sprintf(format, args...), tr.asking, tr.actor)
}

func (tr *trial) step() {
	accounts := slices.DeleteFunc(tr.truth.ofKind(kindAccount), func(a *fact) bool { return a.disabled() || tr.secrets[a.id] == "" })
	if tr.chance(90) {
		accounts = slices.DeleteFunc(accounts, func(a *fact) bool { return !a.administers() })
	}
	c := tr.actAs(oneOf(tr, accounts))
	switch {
	case tr.chance(5):
		tr.checkSearch(c, tr.truth.named(scenario.Suffix), directory.ScopeSubtree, matchAll)
	case tr.chance(20):
		tr.checkSearch(c, tr.target(containerKinds...), directory.Scope(tr.IntN(4)), tr.randomFilter(2))
	case tr.chance(12):
		tr.checkCompare(c)
	default:
		tr.attempt(c, tr.randomWrite())
	}
}

func (tr *trial) actAs(account *fact) scenario.Conn {
	tr.actor, tr.sight, tr.asking = account, tr.truth.sightOf(account), "bind"
	if tr.conns[account.id] == nil {
		c := tr.connect()
		if reply := c.Bind(account.dn, tr.secrets[account.id]); reply.Code != 0 {
			tr.failf("its credential was changed without a request to do so: %+v", reply)
		}
		tr.conns[account.id] = c
	}
	return tr.conns[account.id]
}

// Every generated name is a token that stands nowhere else, so that any mention of one is found.
var nameToken = regexp.MustCompile(`n\d{4}|dc=master|uid=admin`)

func (tr *trial) newName() string {
	tr.serial++
	return fmt.Sprintf("n%04d", tr.serial)
}

// ask sends a request, whose names pass through alias. If it mentions an unseen
// entry it is first sent with absent names instead, and both replies must be the same.
func (tr *trial) ask(text string, send func(alias func(string) string) scenario.Reply) scenario.Reply {
	tr.asking = text
	var forth, back []string
	for _, token := range nameToken.FindAllString(text, -1) {
		if tr.unseenToken(token) {
			absent := strings.NewReplacer("master", "absent", "admin", "nobody", "n", "x").Replace(token)
			forth, back = append(forth, token, absent), append(back, absent, token)
		}
	}
	var twin scenario.Reply
	if forth != nil {
		twin = send(strings.NewReplacer(forth...).Replace)
		twin.Message = strings.NewReplacer(back...).Replace(twin.Message)
	}
	reply := send(func(name string) string { return name })
	if forth != nil && !reflect.DeepEqual(reply, twin) {
		tr.failf("unseen names gave %+v, absent ones %+v", reply, twin)
	}
	tr.checkDiscreet(reply)
	return reply
}

func (tr *trial) unseenToken(token string) bool {
	return slices.ContainsFunc(tr.truth.all, func(f *fact) bool {
		return tr.sight[f] == hidden && strings.HasSuffix(f.rdn(), token)
	})
}

func (tr *trial) checkDiscreet(reply scenario.Reply) {
	told := fmt.Sprint(reply.Matched, reply.Entries)
	for _, token := range nameToken.FindAllString(told+reply.Message, -1) {
		echoed := strings.Contains(tr.asking, token) && !strings.Contains(told, token)
		if !echoed && tr.unseenToken(token) {
			tr.failf("the reply names the unseen %s: %+v", token, reply)
		}
	}
	for _, secret := range tr.secrets {
		if strings.Contains(told+reply.Message, secret) {
			tr.failf("the reply holds a secret: %+v", reply)
		}
	}
	if lower := strings.ToLower(told); strings.Contains(lower, "argon2") || strings.Contains(lower, "userpassword") {
		tr.failf("the reply holds a password attribute: %+v", reply)
	}
}

// checkAbsent holds the reply to a request that was aimed at an unseen entry.
func (tr *trial) checkAbsent(reply scenario.Reply, target *fact) {
	for tr.sight[target] == hidden {
		target = target.parent
	}
	if reply.Code != 32 || reply.Matched != target.dn || reply.Entries != nil {
		tr.failf("got %+v, want 32 with matchedDN %s", reply, target.dn)
	}
}

func (tr *trial) chance(percent int) bool { return tr.IntN(100) < percent }

func oneOf[T any](tr *trial, choices []T) T { return choices[tr.IntN(len(choices))] }

// target mostly picks an entry that the actor sees, so that requests get far.
func (tr *trial) target(kinds ...entryKind) *fact { return tr.targetAmong(tr.truth.ofKind(kinds...)) }

func (tr *trial) targetAmong(all []*fact) *fact {
	if len(all) == 0 {
		return tr.actor
	}
	if seen := slices.DeleteFunc(slices.Clone(all), func(f *fact) bool { return tr.sight[f] == hidden }); len(seen) > 0 && tr.chance(85) {
		return oneOf(tr, seen)
	}
	return oneOf(tr, all)
}
