package e2e

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// registers are the entries whose description all clients fight over.
var registers = []string{omar, ivan}

// swap sets a register. With a from, it does so only if the register holds that.
type swap struct{ register, from, to string }

type outcome int

const (
	made outcome = iota
	mismatched
	unknown // it may be made at any later time, or never
	notMade
)

func outcomeOf(err error) outcome {
	switch {
	case err == nil:
		return made
	case ldap.IsErrorWithCode(err, ldap.LDAPResultNoSuchAttribute):
		return mismatched
	case ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) && !strings.Contains(err.Error(), "may or may not"):
		return notMade
	}
	return unknown
}

var registerModel = porcupine.Model{
	Partition: func(history []porcupine.Operation) [][]porcupine.Operation {
		parts := map[string][]porcupine.Operation{}
		for _, op := range history {
			parts[op.Input.(swap).register] = append(parts[op.Input.(swap).register], op)
		}
		return slices.Collect(maps.Values(parts))
	},
	Init: func() any { return "" },
	Step: func(state, input, output any) (bool, any) {
		if s := input.(swap); s.from == "" || s.from == state {
			return output != mismatched, s.to
		}
		return output != made, state
	},
}

// load is clients that write without pause, two on each node.
type load struct {
	*fleet
	stop    func()
	running sync.WaitGroup
	clock   atomic.Int64

	mu      sync.Mutex
	history []porcupine.Operation
	added   map[string]outcome // by DN
	acked   map[*node]int
}

func (f *fleet) startLoad() *load {
	ctx, cancel := context.WithCancel(f.t.Context())
	l := &load{fleet: f, added: map[string]outcome{}, acked: map[*node]int{}}
	l.stop = func() { cancel(); l.running.Wait() }
	f.t.Cleanup(l.stop)
	for id, n := range slices.Concat(f.nodes, f.nodes) {
		l.running.Go(func() {
			c := &writingClient{load: l, id: id, node: n, random: rand.New(rand.NewPCG(8, uint64(id)))}
			for ctx.Err() == nil {
				c.session(ctx)
				time.Sleep(20 * time.Millisecond) // its node is down, or cut off
			}
		})
	}
	return l
}

type writingClient struct {
	*load
	id     int
	node   *node
	random *rand.Rand
	count  int
}

// session writes on one connection until something fails.
func (c *writingClient) session(ctx context.Context) {
	conn, err := ldap.DialURL("ldap://" + c.node.address.Load().(string))
	if err != nil {
		return
	}
	defer conn.Close()
	conn.SetTimeout(hangLimit)
	for err = conn.Bind(rig.FirstAdministrator, adminPassword); err == nil && ctx.Err() == nil; {
		c.count++
		name := fmt.Sprintf("c%d-%d", c.id, c.count)
		if c.random.IntN(3) == 0 {
			err = c.add(conn, "ou="+name+","+apac)
		} else {
			err = c.swap(conn, name)
		}
	}
}

func (c *writingClient) add(conn *ldap.Conn, dn string) error {
	err := add(conn, dn, attributes{"objectClass": {"organizationalUnit"}})
	c.mu.Lock()
	c.added[dn] = outcomeOf(err)
	if err == nil {
		c.acked[c.node]++
	}
	c.mu.Unlock()
	if err == nil {
		if _, err = valueOf(conn, dn, "ou"); ldap.IsErrorWithCode(err, ldap.LDAPResultNoSuchObject) {
			c.t.Errorf("a connection to %s does not read its own write of %s", c.node.name, dn)
		}
	}
	return err
}

func (c *writingClient) swap(conn *ldap.Conn, to string) (err error) {
	s := swap{register: registers[c.random.IntN(len(registers))], to: to}
	if c.random.IntN(4) > 0 {
		if s.from, err = valueOf(conn, s.register, "description"); err != nil {
			return err
		}
	}
	request := ldap.NewModifyRequest(s.register, nil)
	if s.from != "" {
		request.Delete("description", []string{s.from})
	}
	request.Replace("description", []string{s.to})
	op := porcupine.Operation{ClientId: c.id, Input: s, Call: c.clock.Add(1)}
	err = conn.Modify(request)
	op.Output, op.Return = outcomeOf(err), c.clock.Add(1)
	switch op.Output {
	case notMade:
		return err
	case mismatched:
		err = nil
	case unknown:
		op.Return = math.MaxInt64
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.history = append(c.history, op)
	return err
}

// awaitWrites returns once each of the nodes has acknowledged several more.
func (l *load) awaitWrites(nodes ...*node) {
	l.t.Helper()
	l.mu.Lock()
	before := maps.Clone(l.acked)
	l.mu.Unlock()
	l.await("writes go on", func() error {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, n := range nodes {
			if l.acked[n] < before[n]+8 {
				return fmt.Errorf("%s has acknowledged %d", n.name, l.acked[n]-before[n])
			}
		}
		return nil
	})
}

// check ends the load, and holds what each node has against what the clients were told.
func (l *load) check() {
	l.t.Helper()
	l.stop()
	l.settle()
	for _, n := range l.nodes {
		conn := l.admin(n)
		must(l.t, l.insist(func() error { return replace(conn, mei, "description", "checking "+n.name) }))
		l.checkAdded(n, conn)
		for _, register := range registers {
			value, err := valueOf(conn, register, "description")
			must(l.t, err)
			read := swap{register, cmp.Or(value, "nothing"), value}
			l.history = append(l.history, porcupine.Operation{Input: read, Output: made, Call: l.clock.Add(1), Return: l.clock.Add(1)})
		}
	}
	outcomes := map[outcome]int{}
	for _, op := range l.history {
		outcomes[op.Output.(outcome)]++
	}
	l.t.Logf("%d adds; swaps: %d made, %d mismatched, %d unknown", len(l.added), outcomes[made], outcomes[mismatched], outcomes[unknown])
	if result := porcupine.CheckOperationsTimeout(registerModel, l.history, hangLimit); result != porcupine.Ok {
		l.t.Errorf("the history is %s:\n%v", result, l.history)
	}
}

func (l *load) checkAdded(n *node, conn *ldap.Conn) {
	entries, err := search(conn, apac, "(objectClass=organizationalUnit)", "1.1")
	must(l.t, err)
	stored := map[string]bool{}
	for _, e := range entries {
		stored[e.DN] = true
	}
	for dn, told := range l.added {
		if told != unknown && stored[dn] != (told == made) {
			l.t.Errorf("%s: %s was acknowledged: %v, and is stored: %v", n.name, dn, told == made, stored[dn])
		}
	}
}
