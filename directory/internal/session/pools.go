package session

import (
	"crypto/rand"
	"sync"
	"sync/atomic"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// HasEnded reports whether a session has reached its length or its idle time.
func HasEnded(l proto.SessionLimits, started, used, now time.Time) bool {
	return l.MaxLength > 0 && now.Sub(started) >= l.MaxLength || l.IdleTimeout > 0 && now.Sub(used) >= l.IdleTimeout
}

// Live is an administrator's bind. It lives in memory, as its connection does.
type Live struct {
	ID      string
	pool    string
	Account place.ID
	serial  *atomic.Uint64
	origin  proto.Origin
	started time.Time
	used    atomic.Int64 // Unix nanoseconds
	ended   atomic.Bool
}

func (s *Live) lastUsed() time.Time { return time.Unix(0, s.used.Load()) }

// Pools are the sessions in memory, by pool and ID.
type Pools struct {
	mu    sync.Mutex
	pools map[string]map[string]*Live
}

// End ends a session for good.
func (l *Pools) End(s *Live) {
	s.ended.Store(true)
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.pools[s.pool], s.ID)
}

// add puts a session in its pool if that has fewer than room, not counting the void ones, or room is negative.
func (l *Pools) add(s *Live, room int, void []*Live) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	taken := len(l.pools[s.pool])
	for _, other := range void {
		if l.pools[s.pool][other.ID] != nil {
			taken--
		}
	}
	if room >= 0 && taken >= room {
		return false
	}
	if l.pools == nil {
		l.pools = map[string]map[string]*Live{view.PoolInteractive: {}, view.PoolService: {}}
	}
	l.pools[s.pool][s.ID] = s
	return true
}

// List returns the sessions of a pool, also those that are over and not yet cleared.
func (l *Pools) List(pool string) []*Live {
	l.mu.Lock()
	defer l.mu.Unlock()
	list := make([]*Live, 0, len(l.pools[pool]))
	for _, s := range l.pools[pool] {
		list = append(list, s)
	}
	return list
}

// sessionsIn returns the sessions of a pool that can be used.
func (l *Pools) sessionsIn(v *view.Viewer, pool string) []*Live {
	live, _ := l.sweep(v, pool)
	return live
}

// sweep ends the sessions of a pool that are over, and returns the others by whether their credential holds.
func (l *Pools) sweep(v *view.Viewer, pool string) (live, void []*Live) {
	limits := v.SessionLimits(pool)
	for _, s := range l.List(pool) {
		switch {
		case HasEnded(limits, s.started, s.lastUsed(), v.Now):
			l.End(s)
		case v.CredentialHolds(v.Raw.Entry(s.Account), s.serial.Load()):
			live = append(live, s)
		default:
			void = append(void, s)
		}
	}
	return live, void
}

// The refusals that a session meets.
var (
	ErrSessionEnded = &proto.Error{Fault: proto.NotBound, Reason: proto.SessionEnded, Message: "the session has ended: sign in again"}
	errPoolFull     = &proto.Error{Fault: proto.LimitExceeded, Reason: proto.TooManySessions, Message: "there are too many sessions of administrators: try again later"}
)

// Keep holds a caller to its session's limits. It begins the session of
// an administrator that has none, which may have been an ordinary user at its bind.
func Keep(v *view.Viewer, c *Caller, s *view.EffectiveRights) error {
	current := c.Bound.Load()
	switch {
	case c.Owner, c.Remote && c.SessionToken == "":
		return nil
	case c.SessionToken != "":
		return keepConsoleSession(v, c, s)
	case current == nil && !s.Actor.Account.IsAdministrator():
		return nil
	case current == nil:
		return beginSession(v, c, s)
	case current.ended.Load() || HasEnded(s.Limits, current.started, current.lastUsed(), v.Now):
		c.Pools.End(current)
		return ErrSessionEnded
	}
	current.used.Store(v.Now.UnixNano())
	return nil
}

func beginSession(v *view.Viewer, c *Caller, s *view.EffectiveRights) error {
	fresh := &Live{ID: rand.Text(), pool: view.PoolOf(s.Self), Account: c.Account, serial: &c.Serial, origin: c.Origin, started: v.Now}
	fresh.used.Store(v.Now.UnixNano())
	room := -1
	if s.Limits.MaxConcurrent > 0 {
		room = s.Limits.MaxConcurrent
		if fresh.pool == view.PoolInteractive {
			room = max(0, room-len(LiveConsoleSessions(v)))
		}
	}
	if !c.Pools.add(fresh, room, nil) {
		// Sessions that are over are cleared only now, and those whose credential is gone take no room.
		if _, void := c.Pools.sweep(v, fresh.pool); !c.Pools.add(fresh, room, void) {
			return errPoolFull
		}
	}
	if !c.Bound.CompareAndSwap(nil, fresh) {
		c.Pools.End(fresh) // another request on the connection was first
	}
	return nil
}

// Session describes a live session of an administrator.
type Session struct {
	ID       string    `json:"id"` // names it to EndSession, and is no credential
	Account  string    `json:"account"`
	Pool     string    `json:"pool"`
	Protocol string    `json:"protocol"`
	Address  string    `json:"address,omitempty"`
	Started  time.Time `json:"started"`
	LastUsed time.Time `json:"lastUsed"`
	Own      bool      `json:"own"` // the one that asks
}

// Open is a Session with what is needed to judge and to end it.
type Open struct {
	Session
	AccountID place.ID
	Live      *Live // nil for a stored one
}

// OpenSessions returns the sessions of both pools that can be used, stored ones too.
func (l *Pools) OpenSessions(v *view.Viewer) (all []Open) {
	add := func(id, pool string, account place.ID, origin proto.Origin, started, used time.Time, live *Live) {
		s := Session{ID: id, Pool: pool, Protocol: origin.Protocol, Started: started.UTC(), LastUsed: used.UTC()}
		if origin.Address.IsValid() {
			s.Address = origin.Address.String()
		}
		all = append(all, Open{s, account, live})
	}
	for _, pool := range []string{view.PoolInteractive, view.PoolService} {
		for _, s := range l.sessionsIn(v, pool) {
			add(s.ID, pool, s.Account, s.origin, s.started, s.lastUsed(), s)
		}
	}
	for name, s := range LiveConsoleSessions(v) {
		add(name, view.PoolInteractive, s.Account, s.Origin, s.Started, s.Used, nil)
	}
	return all
}
