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
	now     func() time.Time

	started, used, ends atomic.Int64 // Unix nanoseconds; ends is 0 with no limit

	pooled atomic.Bool // a key's session that has lapsed is out of its pool, and may come back
	ended  atomic.Bool
}

func (s *Live) startedAt() time.Time { return time.Unix(0, s.started.Load()) }
func (s *Live) lastUsed() time.Time  { return time.Unix(0, s.used.Load()) }

// use notes a request, and when the session will end if it is the last.
func (s *Live) use(l proto.SessionLimits, now time.Time) {
	var ends int64
	if l.MaxLength > 0 {
		ends = s.started.Load() + int64(l.MaxLength)
	}
	if idle := now.UnixNano() + int64(l.IdleTimeout); l.IdleTimeout > 0 && (ends == 0 || idle < ends) {
		ends = idle
	}
	s.used.Store(now.UnixNano())
	s.ends.Store(ends)
}

// Pools are the sessions in memory, by pool and ID.
type Pools struct {
	mu        sync.Mutex
	pools     map[string]map[string]*Live
	displaced map[string]bool // see Displaced
}

// End ends a session for good.
func (l *Pools) End(s *Live) {
	s.ended.Store(true)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remove(s)
}

// remove needs the lock.
func (l *Pools) remove(s *Live) {
	delete(l.pools[s.pool], s.ID)
	s.pooled.Store(false)
}

// lapse takes a session out of its pool at its length or idle time. Only a key's can come back.
func (l *Pools) lapse(s *Live) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if s.pool != view.PoolService {
		s.ended.Store(true)
	}
	l.remove(s)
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

// sweep clears the sessions of a pool that are over, and returns the others by whether their credential holds.
func (l *Pools) sweep(v *view.Viewer, pool string) (live []*Live, void map[*Live]bool) {
	limits, void := v.SessionLimits(pool), map[*Live]bool{}
	for _, s := range l.List(pool) {
		switch {
		case HasEnded(limits, s.startedAt(), s.lastUsed(), v.Now):
			l.lapse(s)
		case v.CredentialHolds(v.Raw.Entry(s.Account), s.serial.Load()):
			live = append(live, s)
		default:
			void[s] = true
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
	}
	if current.pool == view.PoolService {
		if err := renew(v, c.Pools, current, s.Limits); err != nil {
			return err
		}
	}
	if current.ended.Load() || HasEnded(s.Limits, current.startedAt(), current.lastUsed(), v.Now) {
		c.Pools.End(current)
		return ErrSessionEnded
	}
	current.use(s.Limits, v.Now)
	return nil
}

// renew starts a key's session anew at its length or idle time. One that has lost its room needs room as a bind does.
func renew(v *view.Viewer, pools *Pools, s *Live, limits proto.SessionLimits) error {
	if s.pooled.Load() && !HasEnded(limits, s.startedAt(), s.lastUsed(), v.Now) {
		return nil
	}
	s.started.Store(v.Now.UnixNano())
	s.use(limits, v.Now)
	return pools.admit(v, s.pool, limits.MaxConcurrent, s.Account, s)
}

func beginSession(v *view.Viewer, c *Caller, s *view.EffectiveRights) error {
	fresh := &Live{ID: rand.Text(), pool: view.PoolOf(s.Self), Account: c.Account, serial: &c.Serial, origin: c.Origin, now: v.Env.Options.Now}
	fresh.started.Store(v.Now.UnixNano())
	fresh.use(s.Limits, v.Now)
	if err := c.Pools.admit(v, fresh.pool, s.Limits.MaxConcurrent, c.Account, fresh); err != nil {
		return err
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
		live, _ := l.sweep(v, pool)
		for _, s := range live {
			add(s.ID, pool, s.Account, s.origin, s.startedAt(), s.lastUsed(), s)
		}
	}
	for name, s := range LiveConsoleSessions(v) {
		if !l.isDisplaced(name) {
			add(name, view.PoolInteractive, s.Account, s.Origin, s.Started, s.Used, nil)
		}
	}
	return all
}
