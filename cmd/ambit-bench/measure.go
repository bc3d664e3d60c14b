package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// round is one measurement of one server.
type round struct {
	Requests   int     `json:"requests"`
	Entries    int     `json:"entries"`
	PerSecond  float64 `json:"per_second"`
	P99Seconds float64 `json:"p99_seconds"`
	Memory     int64   `json:"peak_anonymous_rss_bytes"` // 0 where unknown
}

// summary holds the medians of rounds, and their peak of memory that is not file cache.
type summary struct {
	PerSecond  float64 `json:"per_second"`
	P99Seconds float64 `json:"p99_seconds"`
	Memory     int64   `json:"peak_anonymous_rss_bytes"`
	Rounds     []round `json:"rounds"`
}

// contest runs one workload on both servers. They take turns, and turns at going
// first, so that a change in the machine's speed does not favour either.
func (b *bench) contest(ctx context.Context, w workload, p population, ambit, slapd *server) (row, error) {
	order := []*server{ambit, slapd}
	if w.target == 0 {
		order = order[:1]
	} else if !w.paged { // whose entries are those of the list, and are counted
		if err := compareSample(ctx, w, ambit, slapd, p); err != nil {
			return row{}, err
		}
	}
	rounds := map[*server][]round{}
	for number := range 1 + b.rounds { // round 0 is the warm-up
		for _, s := range order {
			r, err := b.measure(ctx, w, p, s, number)
			if err != nil {
				return row{}, fmt.Errorf("%s: %w", s.name, err)
			}
			label := "warm-up"
			if number > 0 {
				label = fmt.Sprint("round ", number)
				rounds[s] = append(rounds[s], r)
			}
			b.progress.Printf("%s, %s: %s %.1f/s, p99 %.1f ms", w.name, label, s.name, r.PerSecond, r.P99Seconds*1000)
		}
		slices.Reverse(order)
	}
	return newRow(w, int(p), rounds[ambit], rounds[slapd]), nil
}

// measure runs one round. Its number seeds the choice of accounts, so both servers get the same.
func (b *bench) measure(ctx context.Context, w workload, p population, s *server, number int) (round, error) {
	group, groupCtx := errgroup.WithContext(ctx)
	drivers := make([]driver, cmp.Or(w.connections, b.connections))
	for i := range drivers {
		c, err := connect(groupCtx, s.address, cmp.Or(w.bindDN, delegateDN), b.duration)
		if err != nil {
			return round{}, err
		}
		defer c.close()
		drivers[i] = driver{client: c, task: task{server: s, connection: i}, random: rand.New(rand.NewPCG(uint64(number), uint64(i)))}
	}
	begin := time.Now()
	for i := range drivers {
		group.Go(func() error { return drivers[i].drive(w, p, begin, b.duration) })
	}
	memory := peakMemory(groupCtx, s.Pid())
	if err := group.Wait(); err != nil {
		return round{}, err
	}
	r := tally(drivers, time.Since(begin))
	r.Memory = <-memory
	return r, nil
}

// driver keeps one connection busy with one request at a time.
type driver struct {
	client    *client
	task      task
	random    *rand.Rand
	latencies []time.Duration
	entries   int
}

// drive sends at least one request, and none once length has passed.
func (d *driver) drive(w workload, p population, begin time.Time, length time.Duration) error {
	for sent := time.Since(begin); ; {
		t := &d.task
		t.account, t.nonce = d.random.IntN(int(p)), begin.UnixNano()+int64(sent)
		want := w.entries(p, t.account)
		if err := w.exchange(d.client, *t, want); err != nil {
			return fmt.Errorf("%s: %w", uidOf(t.account), err)
		}
		answered := time.Since(begin)
		d.latencies = append(d.latencies, answered-sent)
		d.entries += want
		t.step++
		sent = answered
		if sent >= length && (!w.paired || t.step%2 == 0) {
			return nil
		}
	}
}

// exchange sends one request, or all the pages of one, and checks the answer.
func (w workload) exchange(c *client, t task, want int) error {
	if w.paged {
		return c.awaitPages(want, func() { w.request(c, t) })
	}
	w.request(c, t)
	return c.await(want, nil)
}

func tally(drivers []driver, elapsed time.Duration) round {
	var r round
	var latencies []time.Duration
	for _, d := range drivers {
		latencies = append(latencies, d.latencies...)
		r.Entries += d.entries
	}
	slices.Sort(latencies)
	r.Requests = len(latencies)
	r.PerSecond = float64(r.Requests) / elapsed.Seconds()
	r.P99Seconds = latencies[(r.Requests*99+99)/100-1].Seconds() // by nearest rank
	return r
}

func summarize(rounds []round) summary {
	var rates, tails []float64
	var memory int64
	for _, r := range rounds {
		memory = max(memory, r.Memory)
		rates, tails = append(rates, r.PerSecond), append(tails, r.P99Seconds)
	}
	return summary{PerSecond: median(rates), P99Seconds: median(tails), Memory: memory, Rounds: rounds}
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
