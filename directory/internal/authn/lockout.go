package authn

import (
	"hash/maphash"
	"sync"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

// unknownNameLockouts are the locks of names that have no account. Without them, locking
// a name would show that it exists.
type unknownNameLockouts struct {
	mu    sync.Mutex
	locks map[uint64]store.Lock
}

var nameSeed = maphash.MakeSeed()

func (p *unknownNameLockouts) lock(name string, l proto.Lockout, now time.Time) store.Lock {
	p.mu.Lock()
	defer p.mu.Unlock()
	return view.LockAt(l, p.locks[maphash.String(nameSeed, name)], now)
}

func (p *unknownNameLockouts) fail(name string, l proto.Lockout, now time.Time) {
	p.set(name, view.LockAfterFailure(l, p.lock(name, l, now), now))
}

func (p *unknownNameLockouts) set(name string, lock store.Lock) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.locks = ratelimit.Remember(p.locks, maphash.String(nameSeed, name), lock)
}

// isSpared reports whether an attempt is at a service user that wrong keys do not lock. Nobody can guess a key,
// so a lock would serve only whoever wants to stop the application. e may be nil.
func isSpared(v *view.Viewer, a *Attempt, e *store.Entry) bool {
	return e != nil && a.Method == methodKey && e.Secrets.Password == "" && !e.Lock.Manual && !v.Env.Rules().Lockout.ServiceUsers
}

// lockOf returns the lock that a bind meets. e is nil for a name that has no account.
func (svc *Service) lockOf(v *view.Viewer, a *Attempt, e *store.Entry) store.Lock {
	spared := isSpared(v, a, e)
	switch {
	case spared && a.Right:
		return store.Lock{}
	case spared || e == nil: // a wrong key gets an unknown name's answers, or it would show that the account exists
		return svc.unknownNameLockouts.lock(a.NameKey, v.Env.Rules().Lockout, v.Now)
	}
	return v.Lock(e)
}

// countFailure counts a bind that was refused for its credential or its lock, and reports whether that locked an account.
func (svc *Service) countFailure(w *write.Tx, a *Attempt, e *store.Entry, why *proto.Error) bool {
	spared := isSpared(w.Viewer, a, e)
	if spared {
		putLock(w, e, store.Lock{Count: w.Lock(e).Count + 1})
	}
	switch {
	case why != proto.ErrWrongPassword:
		return false
	case spared || e == nil:
		if !a.answered {
			svc.unknownNameLockouts.fail(a.NameKey, w.Env.Rules().Lockout, w.Now)
		}
		return false
	}
	return w.CountFailure(e)
}

func putLock(w *write.Tx, e *store.Entry, lock store.Lock) {
	e.Lock = lock
	w.PutUnstamped(e)
}
