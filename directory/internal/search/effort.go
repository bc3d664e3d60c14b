package search

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/proto"
)

// The work of a filter is counted in steps, each about one short value compared.
const (
	stepsPerEntry = 16
	stepsPerLink  = 4
	bytesPerStep  = 64
	stepsPerCheck = 256

	// maxAssertionSteps is small because a write's assertion holds up all other writes.
	maxAssertionSteps = 200_000
)

// A search that outlasts its head start goes on in turns. So however many long
// ones there are, only a few compete with short requests for the processors.
const (
	headStart  = 2 * time.Millisecond
	turnLength = 5 * time.Millisecond
	// The head starts of hundreds of searches would add up, so they shrink while others wait.
	crowdedHeadStart = 200 * time.Microsecond

	// A search with this many filter items and attributes has none: just to prepare it is long work.
	manyItems = 200

	// With this many waiting, a search gets one turn and no second: each holds memory while it waits.
	maxWaitingForTurns = 128
)

// Like the processors, these belong to the process.
var (
	turns           = make(chan struct{}, 2*runtime.GOMAXPROCS(0))
	waitingForTurns atomic.Int64
)

var (
	errTooManyLongSearches = proto.Refuse(proto.Busy, "too many long searches are running: try again shortly")
	errCostlyAssertion     = proto.Refuse(proto.LimitExceeded, "the assertion takes too much work: make it simpler")
)

// effort meters the work of one filter, also within one entry. Its zero value sets no limit.
type effort struct {
	steps, checked int
	maxSteps       int
	stopped        error // once it is set, the filter's results mean nothing

	// These are set for a search.
	ctx       context.Context
	timeLimit time.Duration
	turnEnds  time.Time
	turn      *time.Timer // gives the turn back, also while the search is stuck on its client
	turnsHad  int
}

// spend counts steps, and reports whether the work may go on.
func (m *matcher) spend(steps int) bool {
	m.steps += steps
	if m.steps-m.checked >= stepsPerCheck {
		m.checkLimits()
	}
	return m.stopped == nil
}

func (m *matcher) checkLimits() {
	m.checked = m.steps
	switch {
	case m.stopped != nil:
	case m.maxSteps > 0 && m.steps > m.maxSteps:
		m.stopped = errCostlyAssertion
	case m.ctx == nil:
	case m.ctx.Err() != nil:
		m.stopped = m.ctx.Err()
	case m.timeLimit > 0 && m.Env.Options.Now().Sub(m.Now) > m.timeLimit:
		m.stopped = proto.Refuse(proto.TimeLimitExceeded, "the search took longer than %s", m.timeLimit.Round(time.Millisecond))
	case m.turnEnds.IsZero() && waitingForTurns.Load() > int64(cap(turns)):
		m.turnEnds = time.Now().Add(crowdedHeadStart)
	case m.turnEnds.IsZero():
		m.turnEnds = time.Now().Add(headStart)
	case time.Until(m.turnEnds) <= 0:
		m.stopped = m.awaitTurn()
	}
}

func countItems(f *filter.Filter) int {
	n := 1
	for i := range f.Children {
		n += countItems(&f.Children[i])
	}
	return n
}

func (e *effort) awaitTurn() error {
	e.endTurn()
	waiting := waitingForTurns.Add(1)
	defer waitingForTurns.Add(-1)
	if waiting > maxWaitingForTurns && e.turnsHad == 1 {
		return errTooManyLongSearches
	}
	select {
	case turns <- struct{}{}:
	case <-e.ctx.Done():
		return e.ctx.Err()
	}
	e.turnsHad++
	e.turnEnds, e.turn = time.Now().Add(turnLength), time.AfterFunc(turnLength, func() { <-turns })
	return nil
}

func (e *effort) endTurn() {
	if e.turn != nil && e.turn.Stop() {
		<-turns
	}
}
