package session

import (
	"maps"
	"slices"
	"time"

	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// occupant is a session that takes room in a pool: a bind's, or else a stored one.
type occupant struct {
	live *Live
	name string
	used time.Time
}

// admit makes room in a pool for one more session of an account, or refuses it.
// A bind's session is put in that room. A console session, nil here, is for the caller to store.
func (l *Pools) admit(v *view.Viewer, pool string, limit int, account place.ID, s *Live) error {
	var stored map[string]ConsoleSession
	if limit > 0 && pool == view.PoolInteractive {
		stored = LiveConsoleSessions(v)
	}
	if l.enterIf(s, func() bool { return limit <= 0 || len(l.pools[pool])+len(stored) < limit }) {
		return nil
	}
	// Sessions that are over are cleared only now, and those whose credential is gone take no room.
	_, void := l.sweep(v, pool)
	if l.enterIf(s, func() bool { return l.makeRoom(l.occupants(pool, void, stored), limit, account) }) {
		return nil
	}
	return errPoolFull
}

// enterIf calls hasRoom under the lock, so that parallel binds cannot take the same room.
func (l *Pools) enterIf(s *Live, hasRoom func() bool) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if s != nil && (s.pooled.Load() || s.ended.Load()) {
		return true // another request on its connection was first, or it needs no room any more
	}
	if !hasRoom() {
		return false
	}
	if l.pools == nil {
		l.pools = map[string]map[string]*Live{view.PoolInteractive: {}, view.PoolService: {}}
	}
	if s != nil {
		l.pools[s.pool][s.ID] = s
		s.pooled.Store(true)
	}
	return true
}

// occupants returns a pool's sessions by account. It needs the lock.
func (l *Pools) occupants(pool string, void map[*Live]bool, stored map[string]ConsoleSession) map[place.ID][]occupant {
	held := map[place.ID][]occupant{}
	for _, s := range l.pools[pool] {
		if !void[s] {
			held[s.Account] = append(held[s.Account], occupant{live: s, used: s.lastUsed()})
		}
	}
	for name, s := range stored {
		if !l.displaced[name] {
			held[s.Account] = append(held[s.Account], occupant{name: name, used: s.Used})
		}
	}
	return held
}

// makeRoom reports whether an account gets one more session. In a full pool that costs the
// account that holds the most its idlest one, but never its only one. It needs the lock.
func (l *Pools) makeRoom(held map[place.ID][]occupant, limit int, account place.ID) bool {
	var taken, most int
	var idlest occupant
	for _, sessions := range held {
		taken += len(sessions)
		s := slices.MinFunc(sessions, func(a, b occupant) int { return a.used.Compare(b.used) })
		if len(sessions) > most || len(sessions) == most && s.used.Before(idlest.used) {
			most, idlest = len(sessions), s
		}
	}
	first := account == place.FirstID
	switch {
	case taken < limit:
		return true
	case !first && len(held[account]) > 0:
		return false
	case most <= 1:
		return first // beyond the limit
	}
	l.displace(idlest)
	return true
}

// displace needs the lock.
func (l *Pools) displace(o occupant) {
	if o.live != nil {
		o.live.ended.Store(true)
		l.remove(o.live)
		return
	}
	if l.displaced == nil {
		l.displaced = map[string]bool{}
	}
	l.displaced[o.name] = true
}

// Displaced returns the names of the stored sessions that were ended to make room.
// This node refuses them already. The others do once they are out of the store.
func (l *Pools) Displaced() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Collect(maps.Keys(l.displaced))
}

// ForgetDisplaced is for the sessions of Displaced that have left the store.
func (l *Pools) ForgetDisplaced(names []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, name := range names {
		delete(l.displaced, name)
	}
}

func (l *Pools) isDisplaced(name string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.displaced[name]
}
