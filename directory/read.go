package directory

import (
	"context"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
)

// read runs look on the latest version as the caller sees it. The action names it in the audit log.
func (p *pipeline) read(ctx context.Context, c *session.Caller, action string, look func(*view.Viewer) error) error {
	return p.auditRead(ctx, c, action, "", p.Inspect(ctx, func(v *view.Viewer) error {
		if err := session.Admit(v, c); err != nil {
			return err
		}
		return look(v)
	}))
}

// auditRead records a read that was refused for want of rights, and returns err.
func (p *pipeline) auditRead(ctx context.Context, c *session.Caller, action, name string, err error) error {
	if err == nil || FaultOf(err) != Denied && FaultOf(err) != NotBound {
		return err
	}
	return p.recordRefusal(ctx, c, audit.Event{Action: action, Name: audit.Clip(name)}, err)
}

// readPublic is read for a request that may need no bind. look calls admit before it reads anything else.
func (p *pipeline) readPublic(ctx context.Context, c *session.Caller, action, name string, look func(v *view.Viewer, admit func() error) error) error {
	return p.auditRead(ctx, c, action, name, p.Inspect(ctx, func(v *view.Viewer) error {
		return look(v, func() error { return session.Admit(v, c) })
	}))
}
