package pipeline

import (
	"context"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
)

// Read runs look on the latest version as the caller sees it. The action names it in the audit log.
func (p *Pipeline) Read(ctx context.Context, c *session.Caller, action string, look func(*view.Viewer) error) error {
	return p.AuditRead(ctx, c, action, "", p.Inspect(ctx, func(v *view.Viewer) error {
		if err := session.Admit(v, c); err != nil {
			return err
		}
		return look(v)
	}))
}

// AuditRead records a read that was refused for want of rights, and returns err.
func (p *Pipeline) AuditRead(ctx context.Context, c *session.Caller, action, name string, err error) error {
	if err == nil || proto.FaultOf(err) != proto.Denied && proto.FaultOf(err) != proto.NotBound {
		return err
	}
	return p.RecordRefusal(ctx, c, audit.Event{Action: action, Name: audit.Clip(name)}, err)
}

// ReadPublic is read for a request that may need no bind. look calls admit before it reads anything else.
func (p *Pipeline) ReadPublic(ctx context.Context, c *session.Caller, action, name string, look func(v *view.Viewer, admit func() error) error) error {
	return p.AuditRead(ctx, c, action, name, p.Inspect(ctx, func(v *view.Viewer) error {
		return look(v, func() error { return session.Admit(v, c) })
	}))
}
