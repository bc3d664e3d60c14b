package view

import (
	"strconv"
	"time"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// DocumentKey names an entry's document in a collection.
func DocumentKey(id place.ID) string { return strconv.FormatUint(uint64(id), 10) }

// LastLogons holds the Unix time of each account's last logon by password. It
// is kept apart from the entry, so that a logon is no change to it.
var LastLogons = store.Collection[int64]{Name: "last-logon"}

// DisabledBySync lists the accounts whose ambitDisabled a sync set, and so may take back.
var DisabledBySync = store.Collection[bool]{Name: "disabled-by-sync"}

// CheckAccountActive says why an account may not act at all, even on a connection that is bound already.
func (v *Viewer) CheckAccountActive(e *store.Entry) error {
	if attr.IsSet(e, attr.Disabled) {
		return proto.ErrDisabled
	}
	if end, expires := ad.Time(attr.Number(e, attr.Expires, 0)); expires && !v.Now.Before(end) {
		return proto.ErrExpired
	}
	return nil
}

// CredentialHolds reports whether a credential that was proved for an account, which may be nil, still counts.
func (v *Viewer) CredentialHolds(account *store.Entry, serial uint64) bool {
	return account != nil && account.Secrets.Serial == serial && v.CheckAccountActive(account) == nil
}

// Lock returns an account's lock as it stands now. A key cannot be guessed, so a count alone locks a service user only if the settings say so.
func (v *Viewer) Lock(e *store.Entry) store.Lock {
	lockout := v.Env.Rules().Lockout
	lock := LockAt(lockout, e.Lock, v.Now)
	if lock.At != 0 && !lock.Manual && !lockout.ServiceUsers && attr.IsSet(e, attr.ServiceUser) {
		lock.At = 0
	}
	return lock
}

// LockAt returns a lock as it stands at a time.
func LockAt(l proto.Lockout, lock store.Lock, now time.Time) store.Lock {
	if lock.At != 0 && !lock.Manual && l.Duration > 0 && now.Sub(time.Unix(lock.At, 0)) >= l.Duration {
		return store.Lock{}
	}
	return lock
}

// LockAfterFailure counts a failed bind on a lock that is open.
func LockAfterFailure(l proto.Lockout, lock store.Lock, now time.Time) store.Lock {
	lock.Count++
	if l.Threshold > 0 && lock.Count >= uint64(l.Threshold) {
		lock.At = now.Unix()
	}
	return lock
}

// PasswordDue says why an account must change its password now, or else how long that has left, if it expires.
func (v *Viewer) PasswordDue(e *store.Entry) (due *proto.Error, left time.Duration) {
	maxAge := v.Env.Rules().Passwords.MaxAge
	switch {
	case e.Secrets.Password == "":
		return nil, 0
	case e.Secrets.MustChange:
		return proto.ErrMustChange, 0
	case maxAge <= 0 || attr.AccountControl(e)&ad.PasswordNeverExpires != 0:
		return nil, 0
	}
	left = time.Unix(e.Secrets.ChangedAt, 0).Add(maxAge).Sub(v.Now)
	if left <= 0 {
		return proto.ErrPasswordExpired, 0
	}
	return nil, left
}

// The pools of sessions.
const (
	PoolInteractive = "interactive"
	PoolService     = "service"
)

// PoolOf returns the pool that an account's sessions belong to.
func PoolOf(account *store.Entry) string {
	if attr.IsSet(account, attr.ServiceUser) {
		return PoolService
	}
	return PoolInteractive
}

// SessionSettings holds, under "interactive", limits that replace those of the options.
var SessionSettings = store.Collection[proto.SessionLimits]{Name: "session-limits"}

// SessionLimits returns the limits in force for a pool.
func (v *Viewer) SessionLimits(pool string) proto.SessionLimits {
	if pool == PoolService {
		return v.Env.Rules().Sessions.Service
	}
	if limits, ok := SessionSettings.Get(v.Raw.View, pool); ok {
		return limits
	}
	return v.Env.Rules().Sessions.Interactive
}
