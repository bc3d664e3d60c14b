package authn

import (
	"context"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
)

// BindVerdict comes with the leader's verdict on a bind.
type BindVerdict struct {
	Caller    *pipeline.ForwardedCaller
	ExpiresIn time.Duration
	Phantom   store.Lock // of a name that has no account, or that wrong keys were tried for
}

// askLeader has the leader, which may be this node, decide and record a bind. Unavailable means that there is no verdict.
func (svc *Service) askLeader(ctx context.Context, a *Attempt, wasLocked bool) (*session.Caller, error) {
	if !svc.Follows() {
		return svc.storeBind(ctx, a, wasLocked)
	}
	origin := a.Request.Origin
	if !a.console { // a logon must find its session here
		ctx = cluster.Promptly(ctx)
	}
	s, err := svc.CommitBindOp.AskLeader(context.WithoutCancel(ctx), nil, BindCommit{*a, a.console, wasLocked})
	if err != nil {
		if proto.FaultOf(err) == proto.InvalidCredentials && !a.Right {
			// Noted here too, so that this node spares itself the hashing as the leader would.
			if !a.Late {
				svc.FailedBinds.Add(origin.Address, svc.Options.Now())
			}
			if a.Account == 0 || a.Method == methodKey {
				svc.unknownNameLockouts.set(a.NameKey, s.Phantom) // a count of its own would drift, as no account's does
			}
		}
		return nil, err
	}
	c := svc.CallerFrom(s.Caller, origin)
	c.ExpiresIn = s.ExpiresIn
	if err := svc.Inspect(ctx, func(v *view.Viewer) error { return session.AdmitWith(v, c, v.RightsOf(v.Raw.Entry(c.Account))) }); err != nil {
		return nil, svc.RecordRefusal(ctx, c, audit.Event{Action: "bind"}, err)
	}
	return c, nil
}

// BindCommit is a bind that another node has checked.
type BindCommit struct {
	Attempt            Attempt
	Console, WasLocked bool
}

// ServeCommitBind gives the leader's verdict on a bind.
func (svc *Service) ServeCommitBind(ctx context.Context, _ *session.Caller, req BindCommit) (BindVerdict, error) {
	a := req.Attempt
	if !a.isRightKey() && !a.Late && svc.FailedBinds.Exhausted(a.Request.Origin.Address, svc.Options.Now()) {
		return BindVerdict{}, proto.ErrThrottled
	}
	a.console, a.remote = req.Console, true
	c, err := svc.askLeader(ctx, &a, req.WasLocked)
	if err != nil {
		return BindVerdict{Phantom: svc.unknownNameLockouts.lock(a.NameKey, svc.Rules().Lockout, svc.Options.Now())}, err
	}
	return BindVerdict{Caller: pipeline.ForwardedFrom(c), ExpiresIn: c.ExpiresIn}, nil
}
