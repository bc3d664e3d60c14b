//go:build linux

package faults

import (
	"context"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/api"
)

const soakSamples = 120

// gauge is a figure that must end flat. Memory and disk rise and fall with
// collections and merges, so the peak of the second half is held against that of the first.
type gauge struct {
	name    string
	read    func() float64
	slack   float64 // allowed on top of a tenth more
	samples []float64
}

func (g *gauge) judge(t *testing.T) {
	first, second := slices.Max(g.samples[:soakSamples/2]), slices.Max(g.samples[soakSamples/2:])
	var tenths []float64
	for part := range slices.Chunk(g.samples, soakSamples/10) {
		tenths = append(tenths, slices.Max(part))
	}
	t.Logf("%s: peak %.0f in the first half and %.0f in the second; by tenths %.0f", g.name, first, second, tenths)
	if *long && second > first*1.1+g.slack {
		t.Errorf("%s grows", g.name)
	}
}

// mixedWork is the requests of a soak, each for a client of its own.
func (s *site) mixedWork() []func() error {
	web, pager := s.logon(), s.admin()
	sorted := encode(api.Search{Base: staff, Filter: "(uid=staff1*)", Sort: []string{"cn"}, PageSize: 20, Attributes: []string{"cn"}})
	work := []func() error{
		s.signIn,
		s.signIn,
		func() error { return web.lookUp(s.t.Context()) },
		func() error {
			_, err := web.post(s.t.Context(), "search", sorted)
			return err
		},
		func() error { // leaves its cookie unused
			request := subtree(staff, "(objectClass=person)", "cn")
			request.Controls = []ldap.Control{ldap.NewControlPaging(20)}
			_, err := pager.Search(request)
			return err
		},
	}
	for i := range 6 {
		conn := s.admin()
		w := newWriter(s.t, conn, i)
		work = append(work, func() error { return w.step(conn) })
	}
	return work
}

func TestSoak(t *testing.T) {
	s := newSite(t, t.TempDir(), "audit: {retention: 1m}")
	s.run("import", s.ldif(func(w io.Writer) { writeUnit(w, "staff", sized(100, 10_000), 100) }))
	s.start()
	idle := s.metric("go_goroutines")
	gauges := []*gauge{
		{name: "memory, MiB", read: s.memory, slack: 8},
		{name: "disk, MiB", read: s.diskUsed, slack: 8},
		{name: "goroutines", read: func() float64 { return s.metric("go_goroutines") }, slack: 10},
		{name: "descriptors", read: func() float64 { return s.metric("process_open_fds") }, slack: 10},
	}

	ctx, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	var requests atomic.Int64
	defer clients.Wait()
	defer stop()
	for _, request := range s.mixedWork() {
		clients.Go(func() {
			for tick := time.Tick(20 * time.Millisecond); ctx.Err() == nil; <-tick {
				if err := request(); err != nil {
					t.Error(err)
					stop()
				}
				requests.Add(1)
			}
		})
	}
	tick := time.Tick(sized(2*time.Second, 10*time.Minute) / soakSamples)
	for i := 0; i < soakSamples && !t.Failed(); i++ {
		<-tick
		for _, g := range gauges {
			g.samples = append(g.samples, g.read())
		}
	}
	stop()
	clients.Wait()
	if t.Failed() {
		return
	}
	t.Logf("%d requests, %.0f writes", requests.Load(), s.metric("ambit_store_writes_total"))
	for _, g := range gauges {
		g.judge(t)
	}
	// Each connection that is still open has one.
	s.await("the goroutines to end", func() bool { return s.metric("go_goroutines") <= idle+s.metric("ambit_ldap_connections")+2 })
	s.stop()
	s.verify()
}
