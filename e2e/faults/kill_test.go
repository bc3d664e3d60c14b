//go:build linux

package faults

import (
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/ambit/internal/rig"
)

// undoing is what a process logs when it meets a write that was cut between its transactions.
const undoing = "undoing an interrupted write"

// crashes kills the processes of a site, and counts what it hit.
type crashes struct {
	*site
	random  *rand.Rand
	writers []*writer
	tally   map[string]int
}

func newCrashes(t *testing.T) *crashes {
	c := &crashes{site: newSite(t, t.TempDir()), random: rand.New(rand.NewPCG(*seed, 0)), tally: map[string]int{}}
	c.start()
	admin := c.admin()
	for i := range 6 {
		c.writers = append(c.writers, newWriter(t, admin, i))
	}
	t.Cleanup(func() { t.Log(c.tally) })
	return c
}

// killWithin kills at a random moment, and reports whether the process was still running.
func (c *crashes) killWithin(limit time.Duration, p *rig.Process, what string) (hit bool) {
	select {
	case <-p.Exited():
	case <-time.After(time.Duration(c.random.Int64N(int64(limit)))):
		hit = true
		c.tally["kills "+what]++
	}
	p.Kill()
	c.wantCleanLog(p)
	return hit
}

func (c *crashes) launchServer() *rig.Process {
	return c.launch("serve", "--ldap", "127.0.0.1:0", "--ldaps", "off", "--http", "off", "--metrics", "off")
}

// restart verifies the store and checks the writers' OUs. Now the server is the
// first to meet the store as the crash left it, and now ambit verify.
func (c *crashes) restart() {
	c.t.Helper()
	if c.random.IntN(2) == 0 {
		c.start()
		c.stop()
	}
	c.verify()
	c.start()
	admin := c.admin()
	defer admin.Close()
	for _, w := range c.writers {
		if w.check(c.t, admin) {
			c.tally["unanswered writes that were made"]++
		}
	}
}

func (c *crashes) killUnderWrites() {
	var acknowledged atomic.Int64
	var group sync.WaitGroup
	for _, w := range c.writers {
		conn := c.admin()
		group.Go(func() {
			defer conn.Close()
			err := w.step(conn)
			for ; err == nil; err = w.step(conn) {
				acknowledged.Add(1)
			}
			if isRefusal(err) {
				c.t.Errorf("%s, step %d: %v", w.name, w.steps, err)
			}
		})
	}
	c.await("writes", func() bool { return acknowledged.Load() >= sized[int64](150, 20) || c.t.Failed() })
	if !c.killWithin(sized(50*time.Millisecond, 500*time.Millisecond), c.Process, "under writes") {
		c.t.Errorf("the server ended by itself:\n%s", c.Log())
	}
	group.Wait()
	c.tally["acknowledged writes"] += int(acknowledged.Load())
}

func TestKillsUnderWrites(t *testing.T) {
	c := newCrashes(t)
	for round := 0; round < sized(4, 120) && !t.Failed(); round++ {
		c.killUnderWrites()
		if round%2 == 1 { // and again while it starts, or while it stops
			p := c.launchServer()
			c.killWithin(80*time.Millisecond, p, "while starting")
		}
		c.restart()
		if round%4 == 3 {
			go c.Stop() //nolint:errcheck // it is killed
			c.killWithin(20*time.Millisecond, c.Process, "while stopping")
			c.restart()
			t.Log("so far:", c.tally)
		}
	}
}

// bulk is an import too large for the writer's memory, so that it is stored in parts under an undo mark.
type bulk struct {
	*crashes
	people       int
	good, broken string // files; the second fails at its end
	took         time.Duration
}

func newBulk(t *testing.T) *bulk {
	b := &bulk{crashes: newCrashes(t), people: sized(600, 15_000)}
	unit := func(w io.Writer) { writeUnit(w, "bulk", b.people, sized(100<<10, 1<<10)) }
	b.good = b.ldif(unit)
	b.broken = b.ldif(func(w io.Writer) {
		unit(w)
		writePerson(w, "reader", "ou=bulk,"+corp, "title: has the uid of another")
	})
	return b
}

// settle wants all of the import or none, and reports which.
func (b *bulk) settle() (there bool) {
	b.t.Helper()
	b.restart()
	admin := b.admin()
	defer admin.Close()
	found := b.count(admin, "(|(ou=bulk)(uid=bulk*))")
	if found != 0 && found != b.people+1 {
		b.t.Fatalf("%d of the import's %d entries are there", found, b.people+1)
	}
	return found > 0
}

// killUndo starts the server, and kills it if it has something to undo.
func (b *bulk) killUndo() (hadUndo bool) {
	p := b.launchServer()
	must(b.t, p.Await(b.t.Context(), func() bool {
		hadUndo = strings.Contains(p.Log(), undoing)
		return hadUndo || strings.Contains(p.Log(), "msg=ready")
	}))
	if !hadUndo {
		must(b.t, p.Stop())
		return false
	}
	b.killWithin(sized(time.Millisecond, 150*time.Millisecond), p, "after an undo began")
	return true
}

// killAfterSpill waits until the import has filled a memory table, which shows as the next one's log.
func (b *bulk) killAfterSpill() {
	b.stop()
	p := b.launch("import", b.broken)
	must(b.t, p.Await(b.t.Context(), func() bool {
		return slices.ContainsFunc(b.storeFiles("*.mem"), func(name string) bool { return !strings.HasSuffix(name, "00001.mem") })
	}))
	b.killWithin(time.Millisecond, p, "in an import")
	if !b.killUndo() {
		b.t.Error("there was nothing to undo")
	}
	if b.settle() {
		b.t.Fatal("a broken import is there")
	}
}

func (b *bulk) importWhole() {
	b.stop()
	began := time.Now()
	b.run("import", b.good)
	b.took = time.Since(began)
	if !b.settle() {
		b.t.Fatal("a finished import is not there")
	}
}

// killImport reports whether the import is there afterwards.
func (b *bulk) killImport(file string) bool {
	b.stop()
	p := b.launch("import", file)
	b.killWithin(b.took*6/5, p, "in an import")
	finished := p.Stop() == nil
	if b.killUndo() {
		b.tally["imports undone after a kill"]++
		b.killUndo()
	}
	there := b.settle()
	if finished && !there || there && file == b.broken {
		b.t.Fatalf("finished: %t, there: %t, broken: %t", finished, there, file == b.broken)
	}
	return there
}

// killTreeDelete reports whether the import is still there. To delete it takes many transactions too.
func (b *bulk) killTreeDelete() bool {
	admin, answer := b.admin(), make(chan error)
	go func() { answer <- deleteTree(admin, "ou=bulk,"+corp) }()
	b.killWithin(b.took*3/2, b.Process, "in or after a large tree delete")
	err := <-answer
	if b.killUndo() {
		b.tally["tree deletes undone after a kill"]++
	}
	there := b.settle()
	if isRefusal(err) || err == nil && there {
		b.t.Fatalf("the delete gave %v, and the tree is there: %t", err, there)
	}
	return there
}

func TestKillsInLargeWrites(t *testing.T) {
	b := newBulk(t)
	b.killAfterSpill()
	if !*long {
		return
	}
	b.importWhole()
	there := true
	for round := range 30 {
		switch {
		case there:
			there = b.killTreeDelete()
		case round%3 == 0:
			there = b.killImport(b.broken)
		default:
			there = b.killImport(b.good)
		}
	}
}
