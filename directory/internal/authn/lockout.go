package authn

import (
	"hash/maphash"
	"sync"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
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

// interimLocks count failed binds on a node of a cluster while it has no leader to count them.
type interimLocks struct {
	mu    sync.Mutex
	locks map[guessTarget]store.Lock
}

// guessTarget is an account, or else a name that has none.
type guessTarget struct {
	account place.ID
	name    uint64
}

// bars counts an attempt, and reports whether those before it have locked its account.
func (i *interimLocks) bars(a *Attempt, l proto.Lockout, now time.Time) bool {
	target := guessTarget{account: a.Account}
	if a.Account == 0 {
		target.name = maphash.String(nameSeed, a.NameKey)
	}
	i.mu.Lock()
	defer i.mu.Unlock()
	switch lock := view.LockAt(l, i.locks[target], now); {
	case lock.At != 0:
		return true
	case a.Right:
		delete(i.locks, target)
	default:
		i.locks = ratelimit.Remember(i.locks, target, view.LockAfterFailure(l, lock, now))
	}
	return false
}

func (i *interimLocks) clear() {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.locks = nil
}

// lockOf returns the lock of the account in a bind, or of its name if e is nil.
func (svc *Service) lockOf(v *view.Viewer, a *Attempt, e *store.Entry) store.Lock {
	if e == nil {
		return svc.unknownNameLockouts.lock(a.NameKey, v.Env.Rules().Lockout, v.Now)
	}
	return v.Lock(e)
}
