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

type request struct {
	run  func(*Tx) error
	bulk bool
	err  error
	done chan struct{}
}

// writer is the one goroutine that changes the store.
type writer struct {
	store *Store
	dir   string
	opts  Options

	requests chan *request
	quit     chan struct{}
	stopping sync.Once
	running  sync.WaitGroup
	failure  atomic.Pointer[error]

	version   uint64 // Badger's version of the last transaction, published or not
	unsettled bool   // transactions since the published version are stored under an undo mark
	retired   []*snapshot
}

func newWriter(s *Store, dir string, opts Options) *writer {
	return &writer{
		store: s, dir: dir, opts: opts, version: s.db.MaxVersion(),
		requests: make(chan *request), quit: make(chan struct{}),
	}
}

func (w *writer) start() {
	w.running.Go(w.serve)
	w.running.Go(w.collectGarbage)
}

// stop reports whether this call was the one that stopped the writer.
func (w *writer) stop() (first bool) {
	w.stopping.Do(func() { close(w.quit); first = true })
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

// serveBatch runs first and the requests waiting behind it, and commits them
// together. It returns a request that it took but that must start a batch of its own.
func (w *writer) serveBatch(first *request) (left *request) {
	batch := []*request{first}
	err := w.store.Writable()
	if err == nil {
		snap := w.store.current.Load()
		tx := &Tx{View: View{state: snap.state, txn: snap.txn, pending: new(btree.Map[string, []byte])}, writer: w, bulk: first.bulk}
		tx.touched = map[place.ID]bool{}
		tx.attempt(first)
		for !tx.bulk && len(batch) < maxBatchRequests && tx.size < maxBatchBytes {
			r := w.waiting()
			if r == nil || r.bulk {
				left = r
				break
			}
			batch = append(batch, r)
			tx.attempt(r)
		}
		err = w.finish(tx, batch)
	}
	// Refusals wait for the commit too, since they may rest on an earlier write of the batch.
	for _, r := range batch {
		if err != nil {
			r.err = err
		}
		close(r.done)
	}
	return left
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
	r.err = r.run(tx)
}

func (w *writer) finish(tx *Tx, batch []*request) error {
	var err error
	switch {
	case w.failure.Load() != nil:
		return *w.failure.Load()
	case w.unsettled && batch[0].err != nil:
		if err = w.undo(); err == nil {
			w.publish(tx.state)
		}
	case w.unsettled || tx.pending.Len() > 0:
		started := time.Now()
		if err = w.commit(tx); err == nil && w.opts.Committed != nil {
			w.opts.Committed(len(batch), time.Since(started))
		}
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
