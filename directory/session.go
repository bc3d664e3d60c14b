package directory

import (
	"crypto/rand"
	"sync"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

func sessionHasEnded(l SessionLimits, started, used, now time.Time) bool {
	return l.MaxLength > 0 && now.Sub(started) >= l.MaxLength || l.IdleTimeout > 0 && now.Sub(used) >= l.IdleTimeout
}

// session is an administrator's bind. It lives in memory, as its connection does.
type session struct {
	id      string
	pool    string
	account place.ID
	serial  *atomic.Uint64
	origin  Origin
	started time.Time
	used    atomic.Int64 // Unix nanoseconds
	ended   atomic.Bool
}

func (s *session) lastUsed() time.Time { return time.Unix(0, s.used.Load()) }

// sessionPools are the sessions in memory, by pool and ID.
type sessionPools struct {
	mu    sync.Mutex
	pools map[string]map[string]*session
}

func (l *sessionPools) end(s *session) {
	s.ended.Store(true)
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.pools[s.pool], s.id)
}

// add puts a session in its pool if that has fewer than room, not counting the void ones, or room is negative.
func (l *sessionPools) add(s *session, room int, void []*session) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	taken := len(l.pools[s.pool])
	for _, other := range void {
		if l.pools[s.pool][other.id] != nil {
			taken--
		}
	}
	if room >= 0 && taken >= room {
		return false
	}
	if l.pools == nil {
		l.pools = map[string]map[string]*session{view.PoolInteractive: {}, view.PoolService: {}}
	}
	l.pools[s.pool][s.id] = s
	return true
}

func (l *sessionPools) list(pool string) []*session {
	l.mu.Lock()
	defer l.mu.Unlock()
	list := make([]*session, 0, len(l.pools[pool]))
	for _, s := range l.pools[pool] {
		list = append(list, s)
	}
	return list
}

// sessionsIn returns the sessions of a pool that can be used.
func (l *sessionPools) sessionsIn(v *view.Viewer, pool string) []*session {
	live, _ := l.sweep(v, pool)
	return live
}

// sweep ends the sessions of a pool that are over, and returns the others by whether their credential holds.
func (l *sessionPools) sweep(v *view.Viewer, pool string) (live, void []*session) {
	limits := v.SessionLimits(pool)
	for _, s := range l.list(pool) {
		switch {
		case sessionHasEnded(limits, s.started, s.lastUsed(), v.Now):
			l.end(s)
		case v.CredentialHolds(v.Raw.Entry(s.account), s.serial.Load()):
			live = append(live, s)
		default:
			void = append(void, s)
		}
	}
	return live, void
}

var (
	errSessionEnded = &Error{Fault: NotBound, Reason: SessionEnded, Message: "the session has ended: sign in again"}
	errPoolFull     = &Error{Fault: LimitExceeded, Reason: TooManySessions, Message: "there are too many sessions of administrators: try again later"}
)

// keepSession holds a caller to its session's limits. It begins the session of
// an administrator that has none, which may have been an ordinary user at its bind.
func keepSession(v *view.Viewer, c *caller, s *view.EffectiveRights) error {
	current := c.session.Load()
	switch {
	case c.owner, c.remote && c.sessionToken == "":
		return nil
	case c.sessionToken != "":
		return keepConsoleSession(v, c, s)
	case current == nil && !s.Actor.Account.IsAdministrator():
		return nil
	case current == nil:
		return beginSession(v, c, s)
	case current.ended.Load() || sessionHasEnded(s.Limits, current.started, current.lastUsed(), v.Now):
		c.pools.end(current)
		return errSessionEnded
	}
	current.used.Store(v.Now.UnixNano())
	return nil
}

func beginSession(v *view.Viewer, c *caller, s *view.EffectiveRights) error {
	fresh := &session{id: rand.Text(), pool: view.PoolOf(s.Self), account: c.account, serial: &c.serial, origin: c.origin, started: v.Now}
	fresh.used.Store(v.Now.UnixNano())
	room := -1
	if s.Limits.MaxConcurrent > 0 {
		room = s.Limits.MaxConcurrent
		if fresh.pool == view.PoolInteractive {
			room = max(0, room-len(liveConsoleSessions(v)))
		}
	}
	if !c.pools.add(fresh, room, nil) {
		// Sessions that are over are cleared only now, and those whose credential is gone take no room.
		if _, void := c.pools.sweep(v, fresh.pool); !c.pools.add(fresh, room, void) {
			return errPoolFull
		}
	}
	if !c.session.CompareAndSwap(nil, fresh) {
		c.pools.end(fresh) // another request on the connection was first
	}
	return nil
}
