package store

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidwall/btree"

	"example.com/ambit/internal/place"
)

const (
	maxBatchRequests = 256
	maxBatchBytes    = 1 << 20 // no more requests join a batch above this
)

// ErrUnwritable wraps the reason why the store takes no writes. Reads go on.
var ErrUnwritable = errors.New("the store takes no writes")

// ErrUnknownOutcome is wrapped by the error of a write of which nobody can tell yet whether it will stand.
var ErrUnknownOutcome = errors.New("may or may not have been made")

type request struct {
	run  func(*Tx) error
	bulk bool
	err  error
	done chan struct{}
}

// writer is the one goroutine that changes the store.
type writer struct {
	store *Store
	disk  diskReserve
	opts  Options

	requests chan *request
	quit     chan struct{}
	stopping sync.Once
	running  sync.WaitGroup
	failure  atomic.Pointer[error]

	replicator atomic.Pointer[Replicator]
	bulkSince  atomic.Pointer[time.Time] // set while a bulk write has the writer
	merging    sync.Mutex                // held while Badger is made to merge its tables

	mu        sync.Mutex // guards the rest: in a cluster it is Apply that commits
	version   uint64     // Badger's version of the last transaction, published or not
	undoable  bool       // transactions since the published version are stored under an undo mark
	undoBytes uint64     // about what it would take to undo those
	retired   []*snapshot
}

func newWriter(s *Store, dir string, opts Options) *writer {
	return &writer{
		store: s, disk: diskReserve{dir, opts.MinFreeBytes}, opts: opts, version: s.files.db.MaxVersion(),
		requests: make(chan *request), quit: make(chan struct{}),
	}
}

func (w *writer) start() {
	w.disk.takeSpare()
	w.running.Go(func() { w.disk.keepSpare(w.quit) })
	w.running.Go(w.serve)
	w.running.Go(w.keepTidy)
	w.running.Go(func() { w.store.files.watch(w.quit) })
}

// stop reports whether this call was the one that stopped the writer.
func (w *writer) stop() (first bool) {
	w.stopping.Do(func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		close(w.quit)
		first = true
	})
	w.running.Wait()
	return first
}

// Update runs write in the writer and returns when its changes are durable and
// visible. If it returns an error, none of them is made. It holds up all other
// writes, so it must not hash or wait. Once begun it is not cancelled.
func (s *Store) Update(ctx context.Context, write func(*Tx) error) error {
	return s.writer.submit(ctx, &request{run: write})
}

// Bulk is Update for a write that may outgrow memory: see [Tx.Spill].
func (s *Store) Bulk(ctx context.Context, write func(*Tx) error) error {
	return s.writer.submit(ctx, &request{run: write, bulk: true})
}

func (w *writer) submit(ctx context.Context, r *request) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	r.done = make(chan struct{})
	select {
	case w.requests <- r:
		<-r.done
		return r.err
	case <-w.quit:
		return ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *writer) serve() {
	var next *request
	for {
		if next == nil {
			select {
			case next = <-w.requests:
			case <-w.quit:
				return
			}
		}
		next = w.serveBatch(next)
	}
}

// exclusively runs work that changes what is stored.
func (w *writer) exclusively(work func() error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	select {
	case <-w.quit:
		return ErrClosed
	default:
	}
	if err := w.halted(); err != nil {
		return err
	}
	return work()
}

// halted returns why the store takes no writes until it is opened again, or nil.
func (w *writer) halted() error {
	if err := w.store.Damage(); err != nil {
		return err
	}
	if failure := w.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (w *writer) newTx(snap *snapshot) *Tx {
	return &Tx{writer: w, View: View{
		state: snap.state, txn: snap.txn, pending: new(btree.Map[string, []byte]), touched: map[place.ID]bool{},
	}}
}

// batchRun is the requests that share a commit.
type batchRun struct {
	requests []*request
	left     *request // was taken, but must start a batch of its own
}

// serveBatch runs first and the requests waiting behind it, and commits them together.
func (w *writer) serveBatch(first *request) (left *request) {
	run := &batchRun{requests: []*request{first}}
	if first.bulk {
		w.bulkSince.Store(new(time.Now()))
		defer w.bulkSince.Store(nil)
	}
	err := w.store.Writable()
	if r := w.replicator.Load(); err == nil && r != nil {
		err = w.serveReplicated(*r, run)
	} else if err == nil {
		err = w.exclusively(func() error {
			if w.replicator.Load() != nil {
				return ErrStaleBatch // it became a cluster just now
			}
			tx := w.newTx(w.store.current.Load())
			tx.bulk = first.bulk
			w.gather(tx, run)
			return w.finish(tx, run.requests)
		})
	}
	// Refusals wait for the commit too, since they may rest on an earlier write of the batch.
	for _, r := range run.requests {
		if err != nil {
			r.err = err
		}
		close(r.done)
	}
	return run.left
}

func (w *writer) serveReplicated(r Replicator, run *batchRun) error {
	v, err := w.store.View()
	if err != nil {
		return err
	}
	defer v.Release()
	tx := w.newTx(v.held)
	w.gather(tx, run)
	if tx.pending.Len() == 0 {
		return r.Confirm()
	}
	started := time.Now()
	if err := replicate(r, &v.state, tx); err != nil {
		return err
	}
	w.observe(len(run.requests), started)
	return nil
}

func (w *writer) gather(tx *Tx, run *batchRun) {
	tx.attempt(run.requests[0])
	for !run.requests[0].bulk && len(run.requests) < maxBatchRequests && tx.size < maxBatchBytes {
		r := w.waiting()
		if r == nil || r.bulk {
			run.left = r
			return
		}
		run.requests = append(run.requests, r)
		tx.attempt(r)
	}
}

func (w *writer) observe(requests int, started time.Time) {
	if w.opts.Committed != nil {
		w.opts.Committed(requests, time.Since(started))
	}
}

// waiting returns a request that is ready now. It first lets runnable
// goroutines hand theirs in, which costs far less than another sync.
func (w *writer) waiting() *request {
	for range 2 {
		select {
		case r := <-w.requests:
			return r
		default:
			runtime.Gosched()
		}
	}
	return nil
}

// attempt runs one request, and takes its changes back if it fails or panics.
func (tx *Tx) attempt(r *request) {
	tx.ownsTree = false
	saved := *tx
	tx.pending = tx.pending.Copy()
	defer func() {
		if p := recover(); p != nil {
			r.err = fmt.Errorf("panic in a write: %v\n%s", p, debug.Stack())
		} else if tx.err != nil {
			r.err = tx.err
		}
		if r.err != nil {
			*tx = saved
		}
	}()
	if r.err = r.run(tx); r.err == nil && tx.size > maxBatchBytes {
		r.err = tx.fits()
	}
}

func (w *writer) finish(tx *Tx, batch []*request) error {
	var err error
	switch {
	case w.halted() != nil:
		return w.halted()
	case w.undoable && batch[0].err != nil:
		if err = w.undo(); err == nil {
			w.publish(tx.state)
			if errors.Is(batch[0].err, ErrUnwritable) {
				w.reclaim()
			}
		}
	case w.undoable || tx.pending.Len() > 0:
		started := time.Now()
		if err := w.halt(w.commit(tx)); err != nil {
			return fmt.Errorf("%w: the write %w", err, ErrUnknownOutcome)
		}
		w.observe(len(batch), started)
	}
	return w.halt(err)
}

// halt ends all writing after a failed commit: what reached the disk is unknown until the store is opened again.
func (w *writer) halt(cause error) error {
	if cause == nil {
		return nil
	}
	w.opts.Logger.Error("a commit failed; writes are refused until a restart", "error", cause)
	err := fmt.Errorf("%w: a commit failed, see the server's log", ErrUnwritable)
	w.failure.Store(&err)
	return err
}
