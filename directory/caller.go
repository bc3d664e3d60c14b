package directory

import (
	"time"

	"example.com/ambit/directory/internal/session"
)

// Caller is an account that has proved its credential. It carries no rights:
// those are read for each request. A nil Caller is anonymous. A Caller is safe
// for concurrent use.
type Caller struct {
	// Not an alias, or a front end could make itself the owner.
	proved *session.Caller
}

// newCaller takes nil, which stays anonymous.
func newCaller(c *session.Caller, err error) (*Caller, error) {
	if c == nil {
		return nil, err
	}
	return &Caller{c}, err
}

func (c *Caller) inner() *session.Caller {
	if c == nil {
		return nil
	}
	return c.proved
}

// Owner returns the caller for whoever holds the files. It acts as the first administrator.
func (d *Directory) Owner() *Caller { return &Caller{session.Owner()} }

// Close ends the session that the bind began. It may be called on nil, and more than once.
func (c *Caller) Close() { c.inner().Close() }

// MustChangePassword reports whether the caller can do nothing until it has changed its password.
func (c *Caller) MustChangePassword() bool { return c.proved != nil && c.proved.MustChange.Load() }

// PasswordExpiresIn returns how long the password had left at the bind, or 0 if it does not expire.
func (c *Caller) PasswordExpiresIn() time.Duration {
	if c.proved == nil {
		return 0
	}
	return c.proved.ExpiresIn
}

// IsService reports whether the caller has a session of the service pool.
func (c *Caller) IsService() bool { return c.proved != nil && c.proved.IsService() }

// SessionLeft returns how long the session of a bind by password lasts if no request comes, by the
// limits that held at the last one. It is not limited for a key, whose session is renewed, or for nil.
func (c *Caller) SessionLeft() (left time.Duration, limited bool) { return c.inner().SessionLeft() }
