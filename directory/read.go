package directory

import (
	"context"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
)

// read runs look on the latest version as the caller sees it. The action names it in the audit log.
func (p *pipeline) read(ctx context.Context, c *caller, action string, look func(*view.Viewer) error) error {
	return p.auditRead(ctx, c, action, "", p.Inspect(ctx, func(v *view.Viewer) error {
		if err := admit(v, c); err != nil {
			return err
		}
		return look(v)
	}))
}

// auditRead records a read that was refused for want of rights, and returns err.
func (p *pipeline) auditRead(ctx context.Context, c *caller, action, name string, err error) error {
	if err == nil || FaultOf(err) != Denied && FaultOf(err) != NotBound {
		return err
	}
	return p.recordRefusal(ctx, c, event{Action: action, Name: clip(name)}, err)
}

func admit(v *view.Viewer, c *caller) error {
	if c == nil {
		return proto.ErrAnonymous
	}
	// With no write since the last request, the rights cannot have changed.
	s := c.last.Load()
	if s == nil || s.Sequence != v.Sequence() || s.Rules != v.Env.Rules() {
		s = v.RightsOf(v.Raw.Entry(c.account))
		if v.Err() != nil {
			return v.Err()
		}
		c.last.Store(s)
	}
	if err := admitWith(v, c, s); err != nil || !c.mustChange.Load() {
		return err
	}
	return proto.ErrChangeFirst
}

// readPublic is read for a request that may need no bind. look calls admit before it reads anything else.
func (p *pipeline) readPublic(ctx context.Context, c *caller, action, name string, look func(v *view.Viewer, admit func() error) error) error {
	return p.auditRead(ctx, c, action, name, p.Inspect(ctx, func(v *view.Viewer) error {
		return look(v, func() error { return admit(v, c) })
	}))
}
