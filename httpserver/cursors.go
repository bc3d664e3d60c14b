package httpserver

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

const (
	cursorLifetime = 15 * time.Minute

	// Room for cursors. That of a sorted search holds the rest of its result, and counts for more.
	roomPerAccount = 128
	roomInAll      = 1024
	sortedWeight   = 4
)

// searchOwner ties a cursor to an account and a request.
type searchOwner struct {
	account string
	request [sha256.Size]byte
	weight  int
}

func (c *call) searchOwner(req api.Search) (searchOwner, error) {
	who, err := c.server.dir.WhoAmI(c.ctx, c.caller)
	if err != nil {
		return searchOwner{}, err
	}
	req.Credential, req.Cursor, req.PageSize = api.Credential{}, "", 0
	text, err := json.Marshal(req)
	owner := searchOwner{who.DN, sha256.Sum256(text), 1}
	if len(req.Sort) > 0 {
		owner.weight = sortedWeight
	}
	return owner, err
}

// cursors keeps where paged searches stand. A directory.Cursor tells of entries
// that the caller cannot see, so the client gets only a random name for it.
type cursors struct {
	mu   sync.Mutex
	kept []keptCursor // the first to go is the first
}

type keptCursor struct {
	searchOwner
	id      string
	cursor  *directory.Cursor
	expires time.Time
}

func (s *cursors) keep(cursor *directory.Cursor, owner searchOwner, now time.Time) (id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	id = rand.Text()
	s.kept = slices.DeleteFunc(s.kept, func(k keptCursor) bool { return now.After(k.expires) })
	s.kept = append(s.kept, keptCursor{owner, id, cursor, now.Add(cursorLifetime)})
	s.trim(roomPerAccount, func(k keptCursor) bool { return k.account == owner.account })
	s.trim(roomInAll, func(keptCursor) bool { return true })
	return id
}

func (s *cursors) trim(room int, counts func(keptCursor) bool) {
	for _, k := range s.kept {
		if counts(k) {
			room -= k.weight
		}
	}
	s.kept = slices.DeleteFunc(s.kept, func(k keptCursor) bool {
		if room >= 0 || !counts(k) {
			return false
		}
		room += k.weight
		return true
	})
}

// find returns nil for a cursor that is not the owner's. One that was used
// stays for a retry, but is the first to make room.
func (s *cursors) find(id string, owner searchOwner, now time.Time) *directory.Cursor {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, k := range s.kept {
		if k.id == id && k.searchOwner == owner && !now.After(k.expires) {
			copy(s.kept[1:], s.kept[:i])
			s.kept[0] = k
			return k.cursor
		}
	}
	return nil
}
