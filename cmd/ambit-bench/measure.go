package main

import (
	"context"
	"fmt"
	"log"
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
}

// summary holds the medians of rounds.
type summary struct {
	PerSecond  float64 `json:"per_second"`
	P99Seconds float64 `json:"p99_seconds"`
	Rounds     []round `json:"rounds"`
}

// contest runs one workload on both servers. They take turns, and turns at going
// first, so that a change in the machine's speed does not favour either.
func contest(ctx context.Context, w workload, ambit, slapd *server, opts options, progress *log.Logger) (row, error) {
	if err := compareSample(ctx, w, ambit, slapd, population(opts.accounts)); err != nil {
		return row{}, err
	}
	rounds := map[*server][]round{}
	order := []*server{ambit, slapd}
	for number := range 1 + opts.rounds { // round 0 is the warm-up
		for _, s := range order {
			r, err := measure(ctx, w, s, opts, number)
			if err != nil {
				return row{}, fmt.Errorf("%s: %w", s.name, err)
			}
			label := "warm-up"
			if number > 0 {
				label = fmt.Sprint("round ", number)
				rounds[s] = append(rounds[s], r)
			}
			progress.Printf("%s, %s: %s %.0f/s, p99 %.1f ms", w.name, label, s.name, r.PerSecond, r.P99Seconds*1000)
		}
		slices.Reverse(order)
	}
	return newRow(w, rounds[ambit], rounds[slapd]), nil
}

// measure runs one round. Its number seeds the choice of accounts, so both servers get the same.
func measure(ctx context.Context, w workload, s *server, opts options, number int) (round, error) {
	group, groupCtx := errgroup.WithContext(ctx)
	drivers := make([]driver, opts.connections)
	for i := range drivers {
		c, err := connect(groupCtx, s.address, delegateDN, opts.duration)
		if err != nil {
			return round{}, err
		}
		defer c.close()
		drivers[i] = driver{client: c, random: rand.New(rand.NewPCG(uint64(number), uint64(i)))}
	}
	begin := time.Now()
	for i := range drivers {
		group.Go(func() error { return drivers[i].drive(w, population(opts.accounts), begin, opts.duration) })
	}
	if err := group.Wait(); err != nil {
		return round{}, err
	}
	return tally(drivers, time.Since(begin)), nil
}

// driver keeps one connection busy with one request at a time.
type driver struct {
	client    *client
	random    *rand.Rand
	latencies []time.Duration
	entries   int
}

// drive sends at least one request, and none once length has passed.
func (d *driver) drive(w workload, p population, begin time.Time, length time.Duration) error {
	for sent := time.Since(begin); ; {
		t := task{account: d.random.IntN(int(p)), nonce: begin.UnixNano() + int64(sent)}
		want := w.entries(p, t.account)
		w.request(d.client, t)
		if err := d.client.await(want, nil); err != nil {
			return fmt.Errorf("%s: %w", uidOf(t.account), err)
		}
		answered := time.Since(begin)
		d.latencies = append(d.latencies, answered-sent)
		d.entries += want
		if sent = answered; sent >= length {
			return nil
		}
	}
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
	for _, r := range rounds {
		rates, tails = append(rates, r.PerSecond), append(tails, r.P99Seconds)
	}
	return summary{PerSecond: median(rates), P99Seconds: median(tails), Rounds: rounds}
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
