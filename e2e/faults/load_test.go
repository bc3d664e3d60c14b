//go:build linux

package faults

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"

	"example.com/ambit/internal/rig"
)

// What the long form allows under any one load.
const (
	maxMemory = 1024            // MiB
	maxWait   = 2 * time.Second // for the normal client
	maxCalm   = 5 * time.Second // for the work to end once the others have left
)

const (
	staff = "ou=staff," + corp
	rings = "ou=rings," + corp
	wide  = "cn=wide," + rings // has many values
)

// writeCostlyEntries writes groups and managers that each form a cycle, and an entry with many values.
func writeCostlyEntries(w io.Writer) {
	fmt.Fprintf(w, "dn: %s\nobjectClass: organizationalUnit\nou: rings\n\n", rings)
	size := sized(100, 2000)
	for i := range size {
		next := (i + 1) % size
		writePerson(w, fmt.Sprint("link", i), rings, fmt.Sprintf("manager: uid=link%d,%s", next, rings))
		fmt.Fprintf(w, "dn: cn=ring%d,%s\nobjectClass: groupOfNames\ncn: ring%[1]d\n", i, rings)
		fmt.Fprintf(w, "member: cn=ring%d,%s\nmember: uid=link%d,%[2]s\n\n", next, rings, i)
	}
	fmt.Fprintf(w, "dn: %s\nobjectClass: device\ncn: wide\n", wide)
	for i := range sized(500, 50_000) {
		fmt.Fprintf(w, "description: Wert Nº %d\n", i)
	}
}

// load is ill-behaved clients. They stop when their context ends.
type load struct {
	*site
	ctx     context.Context
	web     webClient
	clients sync.WaitGroup

	mu      sync.Mutex
	answers map[string]int // what the clients were told
}

func (l *load) note(answer string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ctx.Err() == nil {
		l.answers[answer]++
	}
}

func (l *load) answered() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.answers) > 0
}

// normalClient signs in, looks up over HTTP and writes, for a while. It returns its longest wait.
func (l *load) normalClient() (rounds int, longest time.Duration) {
	admin := l.admin()
	defer admin.Close()
	requests := []func() error{
		l.signIn,
		func() error { return l.web.lookUp(l.t.Context()) },
		func() error { return replace(admin, reader, attributes{"title": {fmt.Sprint(rounds)}}) },
	}
	for end := time.Now().Add(sized(200*time.Millisecond, 10*time.Second)); rounds < 3 || time.Now().Before(end); rounds++ {
		for _, request := range requests {
			began := time.Now()
			must(l.t, request())
			longest = max(longest, time.Since(began))
		}
		time.Sleep(20 * time.Millisecond) // its pace
	}
	return rounds, longest
}

// watchMemory returns the function that ends the watch and gives the peak.
func (s *site) watchMemory() (end func() float64) {
	ctx, cancel := context.WithCancel(s.t.Context())
	result := make(chan float64, 1)
	go func() {
		peak := 0.0
		for tick := time.Tick(20 * time.Millisecond); ctx.Err() == nil; <-tick {
			peak = max(peak, s.memory())
		}
		result <- peak
	}()
	return func() float64 { cancel(); return <-result }
}

// endure holds a fresh server to serving a normal client under a load, and to dropping the work when the clients leave.
func (s *site) endure(begin func(*load)) {
	s.start()
	ctx, leave := context.WithTimeout(s.t.Context(), 3*time.Minute)
	l := &load{site: s, ctx: ctx, web: s.logon(), answers: map[string]int{}}
	defer l.clients.Wait()
	defer leave()
	goroutines, peakMemory := s.metric("go_goroutines"), s.watchMemory()
	begin(l)
	rounds, longest := l.normalClient()
	leave()
	l.clients.Wait()
	left := time.Now()
	s.await("the work to end", func() bool { return s.metric("go_goroutines") <= goroutines+5 })
	calm, peak := time.Since(left), peakMemory()
	s.stop()

	s.t.Logf("peak %.0f MiB; the normal client's longest wait in %d rounds %v; calm %v after the clients left",
		peak, rounds, longest.Round(time.Millisecond), calm.Round(time.Millisecond))
	for _, answer := range slices.Sorted(maps.Keys(l.answers)) {
		s.t.Logf("%8d %s", l.answers[answer], answer)
	}
	if *long && (peak > maxMemory || longest > maxWait || calm > maxCalm) {
		s.t.Errorf("the limits are %d MiB, %v and %v", maxMemory, maxWait, maxCalm)
	}
}

func TestLoads(t *testing.T) {
	s := newSite(t, t.TempDir())
	s.run("import", s.ldif(func(w io.Writer) {
		writeUnit(w, "staff", sized(300, 100_000), sized(16<<10, 100))
		writeCostlyEntries(w)
	}))
	for _, scenario := range loads {
		t.Run(scenario.name, func(t *testing.T) {
			s.t = t
			hashing := cheapHashing
			if scenario.hashes && *long {
				hashing = ""
			}
			s.configure(hashing, "throttle: {exempt: [127.0.0.1]}", "sessions: {interactive: {max_concurrent: 20000}}")
			s.endure(scenario.begin)
		})
	}
}

// The loads act as the first administrator, who sees the most.
const loader = rig.FirstAdministrator
