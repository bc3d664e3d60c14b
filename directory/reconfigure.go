package directory

import "context"

// rules returns the options as [Directory.Reconfigure] last left them. Read
// the fields that it replaces from here, never from d.opts.
func (d *Directory) rules() *Options { return d.current.Load() }

// Reconfigure takes DefaultDomain, Passwords, Lockout, Throttle, Sessions,
// MakerChecker and AuditRetention from opts, for the requests that follow, also
// on connections that are bound already. The other options stay as they were
// opened. A message, unless empty, goes to the audit log if that can be written.
func (d *Directory) Reconfigure(ctx context.Context, opts Options, message string) {
	next := d.opts
	next.DefaultDomain, next.AuditRetention = opts.DefaultDomain, opts.AuditRetention
	next.Passwords, next.Lockout, next.Throttle = opts.Passwords, opts.Lockout, opts.Throttle
	next.Sessions, next.MakerChecker = opts.Sessions, opts.MakerChecker
	next = next.withDefaults()
	d.current.Store(&next)
	d.failedBinds.replaced.Store(&next.Throttle)
	if message != "" {
		d.logUnstored(d.recordGlobal(ctx, d.Owner(), "reload", message))
	}
}
