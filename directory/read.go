package directory

import "context"

var errAnonymous = refuse(NotBound, "bind first: without a bind only the root DSE and the schema can be read")

// inspect runs look on the latest version with no caller, so it must reveal nothing by itself.
func (d *Directory) inspect(ctx context.Context, look func(*viewer) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	view, err := d.store.View()
	if err != nil {
		return translate(err)
	}
	defer view.Release()
	err = look(&viewer{View: view, dir: d, now: d.opts.Now()})
	if view.Err() != nil {
		return view.Err()
	}
	return translate(err)
}

// read runs look on the latest version as the caller sees it. The action names it in the audit log.
func (d *Directory) read(ctx context.Context, c *Caller, action string, look func(*viewer) error) error {
	return d.auditRead(ctx, c, action, "", d.inspect(ctx, func(v *viewer) error {
		if err := v.admitReader(c); err != nil {
			return err
		}
		return look(v)
	}))
}

// auditRead records a read that was refused for want of rights, and returns err.
func (d *Directory) auditRead(ctx context.Context, c *Caller, action, name string, err error) error {
	if err == nil || FaultOf(err) != Denied && FaultOf(err) != NotBound {
		return err
	}
	return d.recordRefusal(ctx, c, event{Action: action, Name: clip(name)}, err)
}

func (v *viewer) admitReader(c *Caller) error {
	if c == nil {
		return errAnonymous
	}
	// With no write since the last request, the rights cannot have changed.
	s := c.last.Load()
	if s == nil || s.sequence != v.Sequence() || s.rules != v.dir.rules() {
		s = v.rightsOf(v.Entry(c.account))
		if v.Err() != nil {
			return v.Err()
		}
		c.last.Store(s)
	}
	if err := v.admit(c, s); err != nil || !c.mustChange.Load() {
		return err
	}
	return errChangeFirst
}
