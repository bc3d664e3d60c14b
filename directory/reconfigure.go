package directory

import (
	"context"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
)

// Reconfigure takes DefaultDomain, Passwords, Lockout, Throttle, Sessions,
// MakerChecker and AuditRetention from opts, for the requests that follow, also
// on connections that are bound already. The other options stay as they were
// opened. A message, unless empty, goes to the audit log if that can be written.
func (d *Directory) Reconfigure(ctx context.Context, opts Options, message string) {
	next := d.env.Options
	next.DefaultDomain, next.AuditRetention = opts.DefaultDomain, opts.AuditRetention
	next.Passwords, next.Lockout, next.Throttle = opts.Passwords, opts.Lockout, opts.Throttle
	next.Sessions, next.MakerChecker = opts.Sessions, opts.MakerChecker
	next = proto.WithDefaults(next)
	d.env.SetRules(&next)
	d.authn.FailedBinds.SetLimit(&next.Throttle)
	if message != "" {
		d.pipeline.RecordGlobal(ctx, session.Owner(), "reload", message)
	}
}
