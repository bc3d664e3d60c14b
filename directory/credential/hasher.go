// Package credential makes and checks the secrets that accounts bind with.
//
// People choose passwords, so a [Hasher] stretches them with Argon2id. That is
// costly on purpose, and the Hasher bounds how much of it runs at once. API keys
// are 256 random bits and need no stretching: see [NewKey] and [VerifyKey].
//
// Stored hashes have the form "{SCHEME}data" that directory servers share. Those
// of other servers (see [CheckHash]) are verified but never made. No error of
// this package contains a secret or a hash.
package credential

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
)

// MaxPasswordBytes is the length of the longest password.
const MaxPasswordBytes = 1024

var (
	// ErrBusy means that every hashing slot and every place in the queue is taken.
	ErrBusy = errors.New("too many passwords are being checked")
	// ErrTooLong means that a new password is longer than MaxPasswordBytes.
	ErrTooLong = fmt.Errorf("a password may be at most %d bytes long", MaxPasswordBytes)
)

// Hasher hashes and verifies passwords. It is safe for concurrent use.
type Hasher struct {
	cost     Cost
	admitted chan struct{} // a token for each hash that runs or waits
	running  chan struct{} // a token for each hash that runs
}

// NewHasher returns a Hasher that runs at most concurrency hashes at once and
// lets queue more wait. Arguments out of range are moved to the nearest bound.
func NewHasher(cost Cost, concurrency, queue int) *Hasher {
	concurrency = max(concurrency, 1)
	return &Hasher{
		cost:     cost.bounded(),
		admitted: make(chan struct{}, concurrency+max(queue, 0)),
		running:  make(chan struct{}, concurrency),
	}
}

// Hash returns the form in which to store password.
func (h *Hasher) Hash(ctx context.Context, password string) (string, error) {
	if len(password) > MaxPasswordBytes {
		return "", ErrTooLong
	}
	hash := h.blank()
	sum, err := h.derive(ctx, hash, password)
	if err != nil {
		return "", err
	}
	hash.sum = sum
	return hash.String(), nil
}

// Verify reports whether hash was made from password. The empty hash stands for
// an unknown name: it matches nothing, and costs what a wrong password costs.
func (h *Hasher) Verify(ctx context.Context, hash, password string) (bool, error) {
	if len(password) > MaxPasswordBytes {
		return false, nil
	}
	if hash == "" {
		_, err := h.derive(ctx, h.blank(), password)
		return false, err
	}
	stored, imported, err := parseHash(hash)
	if err != nil {
		return false, fmt.Errorf("stored password hash: %w", err)
	}
	if err := h.acquire(ctx); err != nil {
		return false, err
	}
	defer h.release()
	if stored.cost.work() < h.cost.work()/2 {
		h.blank().derive(password) // a quick answer would tell that the name exists
	}
	if imported != nil {
		return imported(password), nil
	}
	return equal(stored.derive(password), stored.sum), nil
}

// Outdated reports whether hash was made in another way than Hash would make it
// now, and so should be replaced the next time that its password is at hand.
func (h *Hasher) Outdated(hash string) bool {
	stored, err := parseArgon2(hash)
	return err != nil || stored.variant != argon2id || stored.cost != h.cost || stored.lanes != 1 ||
		len(stored.salt) < saltBytes || len(stored.sum) < sumBytes
}

// blank returns a hash with the current parameters, a new salt and a zero sum.
func (h *Hasher) blank() argon2Hash {
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	return argon2Hash{variant: argon2id, cost: h.cost, lanes: 1, salt: salt, sum: make([]byte, sumBytes)}
}

func (h *Hasher) derive(ctx context.Context, like argon2Hash, password string) ([]byte, error) {
	if err := h.acquire(ctx); err != nil {
		return nil, err
	}
	defer h.release()
	return like.derive(password), nil
}

func (h *Hasher) acquire(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case h.admitted <- struct{}{}:
	default:
		return ErrBusy
	}
	select {
	case h.running <- struct{}{}:
		return nil
	case <-ctx.Done():
		<-h.admitted
		return ctx.Err()
	}
}

func (h *Hasher) release() {
	<-h.running
	<-h.admitted
}
