package federation

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/upstream"
)

// offlineGuesses is how many misses in a row end a kept password. A miss may be
// a newer password, so it counts towards no lock, and this bounds the guessing.
const offlineGuesses = 5

// offlinePasswords are the hashes of the passwords that the upstream last accepted. They are in memory only.
type offlinePasswords struct {
	mu   sync.Mutex
	kept map[uuid.UUID]*offlinePassword
}

type offlinePassword struct {
	hash    string
	until   time.Time
	setAt   int64 // when the upstream said that the password was set
	guesses int
}

func (p *offlinePasswords) forget(id uuid.UUID) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.kept, id)
}

// try returns the hash to check a guess against, or "". The guess is counted first, so parallel ones gain nothing.
func (p *offlinePasswords) try(id uuid.UUID, setAt int64, mustChange bool, now time.Time) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	kept := p.kept[id]
	if kept != nil && (kept.setAt != setAt || mustChange || !now.Before(kept.until)) {
		delete(p.kept, id)
	} else if kept != nil && kept.guesses < offlineGuesses {
		kept.guesses++
		return kept.hash
	}
	return ""
}

// hit reports whether a hash that matched is still the kept one.
func (p *offlinePasswords) hit(id uuid.UUID, hash string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	kept := p.kept[id]
	if kept == nil || kept.hash != hash {
		return false
	}
	kept.guesses = 0
	return true
}

func (svc *Service) keepOffline(ctx context.Context, b *Source, o *upstream.Object, password string) {
	if b.OfflinePasswords <= 0 {
		return
	}
	hash, err := svc.Options.Hasher.Hash(ctx, password)
	if err != nil {
		b.passwords.forget(o.ID) // the next bind tries again
		return
	}
	b.passwords.mu.Lock()
	defer b.passwords.mu.Unlock()
	b.passwords.kept = ratelimit.Remember(b.passwords.kept, o.ID,
		&offlinePassword{hash: hash, until: svc.Options.Now().Add(b.OfflinePasswords), setAt: passwordSetAt(o)})
}

// checkOffline serves a bind in an outage. Every miss gets the same answer, whether or not the name exists.
func (svc *Service) checkOffline(ctx context.Context, a *authn.Attempt, u *upstreamBind, password string) (err error) {
	if u.OfflinePasswords <= 0 {
		return proto.ErrUpstreamDown
	}
	hash := ""
	if e := u.account; e != nil {
		hash = u.passwords.try(e.UUID, e.Secrets.ChangedAt, e.Secrets.MustChange, svc.Options.Now())
	}
	right, err := svc.Options.Hasher.Verify(ctx, hash, password)
	if err != nil {
		return err
	}
	if !right || !u.passwords.hit(u.account.UUID, hash) {
		return proto.ErrUpstreamDown
	}
	a.Right, a.Method = true, authn.MethodOffline
	return nil
}
