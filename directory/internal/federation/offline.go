package federation

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/store"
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

// previousPasswordPeriod is how long Active Directory goes on taking an account's previous password, with room for clocks that differ.
const previousPasswordPeriod = time.Hour + 5*time.Minute

// offlinePassword was an account's current password when it was kept. One that has ended still tells the next from it.
type offlinePassword struct {
	hash    string
	version int    // of the password, as Active Directory counts
	serial  uint64 // of the account's credential here
	until   time.Time
	guesses int
}

// forget ends the use of a kept password.
func (p *offlinePasswords) forget(id uuid.UUID) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if kept := p.kept[id]; kept != nil {
		kept.until = time.Time{}
	}
}

func (p *offlinePasswords) last(id uuid.UUID) (kept offlinePassword) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return *cmp.Or(p.kept[id], &kept)
}

// try returns the hash to check a guess against, or "". The guess is counted first, so parallel ones gain nothing.
func (p *offlinePasswords) try(e *store.Entry, now time.Time) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	kept := p.kept[e.UUID]
	if kept == nil || kept.serial != e.Secrets.Serial || e.Secrets.MustChange || !now.Before(kept.until) || kept.guesses >= offlineGuesses {
		return ""
	}
	kept.guesses++
	return kept.hash
}

// hit reports whether a hash that matched is still the kept one.
func (p *offlinePasswords) hit(id uuid.UUID, hash string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	kept := p.kept[id]
	if kept == nil || kept.hash != hash || kept.until.IsZero() {
		return false
	}
	kept.guesses = 0
	return true
}

// keepOffline keeps a password that the upstream has accepted, if that is surely the current one.
func (svc *Service) keepOffline(ctx context.Context, u *upstreamBind, o *upstream.Object, password string) {
	if u.OfflinePasswords <= 0 || isBehind(o, u.account) || !svc.isCurrent(ctx, u.passwords.last(o.ID), o, password) {
		return
	}
	hash, err := svc.Options.Hasher.Hash(ctx, password)
	if err != nil {
		u.passwords.forget(o.ID) // the next bind tries again
		return
	}
	u.passwords.mu.Lock()
	defer u.passwords.mu.Unlock()
	u.passwords.kept = ratelimit.Remember(u.passwords.kept, o.ID, &offlinePassword{
		hash: hash, version: o.PasswordVersion(), serial: u.account.Secrets.Serial, until: svc.Options.Now().Add(u.OfflinePasswords),
	})
}

// isCurrent tells an account's password from its previous one. While both work, only an earlier bind can show which this is.
func (svc *Service) isCurrent(ctx context.Context, last offlinePassword, o *upstream.Object, password string) bool {
	version, setAt := o.PasswordVersion(), passwordSetAt(o)
	if !o.IsActiveDirectory() || version == 1 || setAt != 0 && svc.Options.Now().Sub(time.Unix(setAt, 0)) > previousPasswordPeriod {
		return true
	}
	if last.version == 0 || version != last.version && version != last.version+1 {
		return false
	}
	same, err := svc.Options.Hasher.Verify(ctx, last.hash, password)
	return err == nil && same == (version == last.version)
}

// checkOffline serves a bind in an outage. Every miss gets the same answer, whether or not the name exists.
func (svc *Service) checkOffline(ctx context.Context, a *authn.Attempt, u *upstreamBind, password string) (err error) {
	if u.OfflinePasswords <= 0 {
		return proto.ErrUpstreamDown
	}
	hash := ""
	if e := u.account; e != nil {
		hash = u.passwords.try(e, svc.Options.Now())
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
