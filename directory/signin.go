package directory

import (
	"context"

	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/session"
)

// Session describes a live session of an administrator.
type Session = session.Session

// Bind checks a password or an API key. An unknown name costs and answers the
// same as a wrong password. Close the Caller when it is no longer needed.
func (d *Directory) Bind(ctx context.Context, req BindRequest) (*Caller, error) {
	return newCaller(d.authn.Bind(ctx, req))
}

// WhoAmI describes the caller.
func (d *Directory) WhoAmI(ctx context.Context, c *Caller) (who Identity, err error) {
	return d.authn.WhoAmI(ctx, c.inner())
}

// Logon checks a password as Bind does, and begins a stored session for an
// interactive account that holds admin-logon. The token is what Resume takes.
func (d *Directory) Logon(ctx context.Context, req BindRequest) (token string, err error) {
	return d.authn.Logon(ctx, req)
}

// Resume returns the caller of a session that Logon began.
func (d *Directory) Resume(ctx context.Context, token string, origin Origin) (*Caller, error) {
	return newCaller(d.authn.Resume(ctx, token, origin))
}

// Logoff ends the stored session of a caller that Resume gave.
func (d *Directory) Logoff(ctx context.Context, c *Caller) error {
	return d.ops.logoff.Call(ctx, c.inner(), pipeline.None{})
}

// Sessions lists the live sessions of the accounts that the caller sees, newest first.
func (d *Directory) Sessions(ctx context.Context, c *Caller) (list []Session, err error) {
	return d.authn.Sessions(ctx, c.inner())
}

// EndSession ends a session that Sessions listed.
func (d *Directory) EndSession(ctx context.Context, c *Caller, id string) error {
	return d.authn.EndSession(ctx, c.inner(), id)
}

// SessionCounts returns the number of live sessions in each pool.
func (d *Directory) SessionCounts() map[string]int {
	return d.authn.SessionCounts()
}

// SessionSettings returns the limits of the interactive pool.
func (d *Directory) SessionSettings(ctx context.Context, c *Caller) (limits SessionLimits, err error) {
	return d.authn.SessionSettings(ctx, c.inner())
}

// SetSessionSettings replaces the configured limits of the interactive pool. Nil goes back to them.
func (d *Directory) SetSessionSettings(ctx context.Context, c *Caller, limits *SessionLimits) error {
	return d.ops.setSessionSettings.Call(ctx, c.inner(), limits)
}
