package directory

import (
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/store"
)

// Lockout locks an account after failed binds in a row.
type Lockout struct {
	Threshold int           // 0 never locks
	Duration  time.Duration // 0 locks until an administrator unlocks
}

// at returns a lock as it stands at a time.
func (l Lockout) at(lock store.Lock, now time.Time) store.Lock {
	if lock.At != 0 && !lock.Manual && l.Duration > 0 && now.Sub(time.Unix(lock.At, 0)) >= l.Duration {
		return store.Lock{}
	}
	return lock
}

// afterFailure counts a failed bind on a lock that is open.
func (l Lockout) afterFailure(lock store.Lock, now time.Time) store.Lock {
	if lock.Count++; l.Threshold > 0 && lock.Count >= uint64(l.Threshold) {
		lock.At = now.Unix()
	}
	return lock
}

func (v *viewer) lock(e *store.Entry) store.Lock { return v.dir.opts.Lockout.at(e.Lock, v.now) }

// barred says why an account may not act at all, even on a connection that is bound already.
func (v *viewer) barred(e *store.Entry) error {
	if isSet(e, attrDisabled) {
		return errDisabled
	}
	if end, expires := ad.Time(number(e, attrExpires, 0)); expires && !v.now.Before(end) {
		return errExpired
	}
	return nil
}
