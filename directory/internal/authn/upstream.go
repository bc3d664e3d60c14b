package authn

import (
	"context"
	"errors"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/policy"
)

// The methods of a bind in a domain with an upstream.
const (
	methodUpstream = "upstream"
	MethodOffline  = "offline" // against the last good password
)

// upstreamRefusals are the answers that have a meaning here too.
var upstreamRefusals = map[string]*proto.Error{
	upstream.WrongPassword: proto.ErrWrongPassword, upstream.Locked: proto.ErrLocked, "533": proto.ErrDisabled, "701": proto.ErrExpired,
	upstream.PasswordExpired: proto.ErrPasswordExpired, upstream.MustChange: proto.ErrMustChange,
}

// upstreamVerdict returns why the upstream refuses a bind, or, if the password was right, why it must be changed.
func (a *Attempt) upstreamVerdict() *proto.Error {
	if known := upstreamRefusals[a.Refusal]; known != nil || a.Refusal == "" {
		return known
	}
	return proto.BindFailure(a.Refusal, (&upstream.Refusal{Code: a.Refusal}).Error(), "")
}

// recordOutage audits a bind that no upstream answered. It counts against nobody and
// so is never throttled, which is why one address gets only as many records as a stranger.
func (svc *Service) recordOutage(ctx context.Context, a *Attempt, err error) {
	if !errors.Is(err, proto.ErrUpstreamDown) || !svc.AnonymousAuditLimiter.Allow(a.Request.Origin.Address, svc.Options.Now()) {
		return
	}
	svc.LogUnstored(svc.OutageOp.Call(context.WithoutCancel(ctx), nil, Outage{*a, a.console}))
}

// Outage is a bind that no upstream answered.
type Outage struct {
	Attempt Attempt
	Console bool
}

// StoreOutage is the leader's side of recordOutage.
func (svc *Service) StoreOutage(ctx context.Context, _ *session.Caller, req Outage) error {
	a := req.Attempt
	a.console = req.Console
	return svc.WriteAsSystem(ctx, policy.SignIn, func(w *write.Tx) error {
		return svc.recordBind(w, &a, w.Raw.Entry(a.Account), nil, proto.ErrUpstreamDown)
	})
}
