package write

import (
	"fmt"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
)

// CountFailure counts a wrong credential for an account, which may be nil, and reports whether that locked it.
func (w *Tx) CountFailure(e *store.Entry) bool {
	if e == nil || w.Lock(e).At != 0 {
		return false
	}
	e.Lock = view.LockAfterFailure(w.Env.Rules().Lockout, w.Lock(e), w.Now)
	e.Lock = w.Lock(e)
	w.PutUnstamped(e)
	if e.Lock.At != 0 {
		w.Env.Options.Observer.LockedOut()
	}
	return e.Lock.At != 0
}

// EditConsoleSession changes the caller's stored session, if it has one.
func (w *Tx) EditConsoleSession(c *session.Caller, change func(*session.ConsoleSession)) {
	if stored, ok := session.ConsoleSessions.Get(w.Raw.View, session.NameOf(c.SessionToken)); ok {
		change(&stored)
		PutDocument(w, session.ConsoleSessions, session.NameOf(c.SessionToken), stored)
	}
}

// SetSessionLimits stores the limits of the interactive pool, or with nil removes them, and says so in the event.
func SetSessionLimits(w *Tx, ev *audit.Event, limits *proto.SessionLimits) error {
	switch {
	case limits == nil:
		view.SessionSettings.Delete(w.store, view.PoolInteractive)
		ev.Message = "interactive sessions as configured"
	case limits.MaxConcurrent < 1 || limits.MaxLength < time.Minute || limits.IdleTimeout < time.Minute:
		// Less would shut out whoever must put it right.
		return proto.Refuse(proto.ConstraintViolation, "allow at least one session, and at least a minute for its length and its idle time")
	default:
		view.SessionSettings.Put(w.store, view.PoolInteractive, *limits)
		ev.Message = fmt.Sprintf("interactive sessions: at most %d, for %s, idle for %s", limits.MaxConcurrent, limits.MaxLength, limits.IdleTimeout)
	}
	return nil
}
