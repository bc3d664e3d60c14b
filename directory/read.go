package directory

import (
	"context"
	"errors"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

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
		if s = v.standingFrom(v.Entry(c.account)); v.Err() != nil {
			return v.Err()
		}
		c.last.Store(s)
	}
	if err := v.admit(c, s); err != nil || !c.mustChange.Load() {
		return err
	}
	return errChangeFirst
}

var verdictFaults = map[policy.Verdict]Fault{
	policy.Deny: Denied, policy.Protected: Unwilling, policy.Invalid: ConstraintViolation,
}

// refusal turns a decision into an error, or nil.
func refusal(decision policy.Decision) error {
	if decision.Allowed() {
		return nil
	}
	return &Error{Fault: verdictFaults[decision.Verdict], Message: decision.Reason(), Rule: string(decision.Rule())}
}

var violationFaults = map[schema.ViolationKind]Fault{
	schema.UndefinedAttribute: UndefinedAttribute, schema.InvalidSyntax: InvalidSyntax,
	schema.ClassViolation: ClassViolation, schema.InvalidDN: InvalidDN,
}

// translate gives the errors of the packages below their faults.
func translate(err error) error {
	if err == nil {
		return nil
	}
	if violation, ok := errors.AsType[*schema.Violation](err); ok {
		return &Error{Fault: violationFaults[violation.Kind], Message: violation.Message}
	}
	switch {
	case errors.Is(err, store.ErrClosed), errors.Is(err, store.ErrUnwritable), errors.Is(err, store.ErrStaleBatch):
		return refuse(Unavailable, "%v", err)
	case errors.Is(err, store.ErrTooLarge), errors.Is(err, store.ErrBatchTooLarge):
		return refuse(LimitExceeded, "%v", err)
	case errors.Is(err, credential.ErrBusy):
		return refuse(Busy, "too many passwords are being checked: try again shortly")
	case errors.Is(err, credential.ErrTooLong):
		return refuse(ConstraintViolation, "%v", err)
	}
	return err
}
