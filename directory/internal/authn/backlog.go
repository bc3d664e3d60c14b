package authn

import (
	"context"
	"errors"
	"sync"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// An import keeps the store's writer for longer than a bind can wait. Meanwhile binds are decided one at
// a time here, with the failures counted in memory, and are stored in order when the writer is free.

const (
	maxBacklog = 100_000 // beyond this, binds wait for the writer
	backlogLot = 500     // to one write
)

// backlog is the binds that have been answered and not yet stored.
type backlog struct {
	mu     sync.Mutex
	binds  []answeredBind
	locks  map[place.ID]store.Lock // as they will be once those are stored
	stored chan struct{}           // closed then; nil if there are none
}

type answeredBind struct {
	attempt Attempt
	verdict error
	at      time.Time
}

// pending returns nil if all binds are stored, or else a channel that is closed when they are.
func (b *backlog) pending() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.stored
}

// writeBind runs op, which decides and records a bind, in the writer. If it reports that the
// bind is answered, op has not been stored, and the verdict is the backlog's.
func (svc *Service) writeBind(ctx context.Context, a *Attempt, wasLocked bool, op func(*write.Tx) error) (answered *backlogVerdict, err error) {
	inTurn := func(w *write.Tx) error {
		if svc.backlog.pending() != nil {
			return store.ErrBusy // it would miss the failures that are counted there
		}
		return op(w)
	}
	if err := svc.WritePromptly(ctx, policy.SignIn, inTurn); !errors.Is(err, store.ErrBusy) {
		return nil, err
	}
	if answered, err = svc.answerEarly(ctx, a, wasLocked); answered != nil || err != nil {
		return answered, err
	}
	for {
		if err := svc.WriteAsSystem(ctx, policy.SignIn, inTurn); !errors.Is(err, store.ErrBusy) {
			return nil, err
		}
		if stored := svc.backlog.pending(); stored != nil {
			<-stored
		}
	}
}

type backlogVerdict struct {
	caller  *session.Caller
	verdict error
}

// answerEarly gives no verdict on a bind that must be stored first, since it begins a console session or spends a code.
func (svc *Service) answerEarly(ctx context.Context, a *Attempt, wasLocked bool) (answer *backlogVerdict, err error) {
	b := &svc.backlog
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.binds) >= maxBacklog {
		return nil, nil
	}
	var c *session.Caller
	var verdict error
	var e *store.Entry
	var now time.Time
	var byName bool // its failures are not counted on an account
	err = svc.Inspect(ctx, func(v *view.Viewer) error {
		e, now = v.Raw.Entry(a.Account), v.Now
		if lock, counted := b.locks[a.Account]; counted && e != nil && v.Lock(e).At == 0 {
			e = e.Clone()
			e.Lock = lock
		}
		c, verdict = svc.decide(v, a, e, wasLocked)
		byName = e == nil || isSpared(v, a, e)
		return nil
	})
	if err != nil || c != nil && (c.SessionToken != "" || a.Code.Token != 0) {
		c.Close()
		return nil, err
	}
	if b.stored == nil {
		b.stored, b.locks = make(chan struct{}), map[place.ID]store.Lock{}
		go svc.storeBacklog()
	}
	svc.countEarly(a, e, byName, verdict, now)
	late := *a
	late.answered, late.Rehash = true, "" // the import may change the password
	b.binds = append(b.binds, answeredBind{late, verdict, now})
	return &backlogVerdict{c, verdict}, nil
}

// countEarly needs the backlog's lock.
func (svc *Service) countEarly(a *Attempt, e *store.Entry, byName bool, verdict error, now time.Time) {
	lockout, wrong := svc.Rules().Lockout, errors.Is(verdict, proto.ErrWrongPassword)
	if !a.Late && (wrong || errors.Is(verdict, proto.ErrLocked)) {
		svc.FailedBinds.Add(a.Request.Origin.Address, now)
	}
	switch {
	case verdict == nil:
		svc.backlog.locks[e.ID] = store.Lock{}
	case wrong && byName:
		svc.unknownNameLockouts.fail(a.NameKey, lockout, now)
	case wrong:
		svc.backlog.locks[e.ID] = view.LockAfterFailure(lockout, view.LockAt(lockout, e.Lock, now), now)
	}
}

// storeBacklog ends when there is none. What the store refuses is lost, like any bind while it takes no writes.
func (svc *Service) storeBacklog() {
	b := &svc.backlog
	for {
		b.mu.Lock()
		lot := b.binds[:min(len(b.binds), backlogLot)]
		b.binds = b.binds[len(lot):]
		if len(lot) == 0 {
			close(b.stored)
			b.binds, b.locks, b.stored = nil, nil, nil
		}
		b.mu.Unlock()
		if len(lot) == 0 {
			return
		}
		err := svc.WriteAsSystem(context.Background(), policy.SignIn, func(w *write.Tx) error {
			for _, bind := range lot {
				w.Now = bind.at
				if err := svc.recordBind(w, &bind.attempt, w.Raw.Entry(bind.attempt.Account), nil, bind.verdict); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			svc.LogUnstored(err)
		}
	}
}
