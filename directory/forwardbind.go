package directory

import (
	"context"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
)

// bindVerdict comes with the leader's verdict on a bind.
type bindVerdict struct {
	Caller    *pipeline.ForwardedCaller
	ExpiresIn time.Duration
	Phantom   store.Lock // of a name that has no account
}

// commitBindOnLeader is commitBind on a follower. Unavailable means that there is no verdict.
func (svc *authnService) commitBindOnLeader(ctx context.Context, a *attempt, wasLocked bool) (*session.Caller, error) {
	origin := a.Request.Origin
	s, err := svc.commitBindOp.AskLeader(context.WithoutCancel(ctx), nil, bindCommit{*a, a.console, wasLocked})
	if err == nil || FaultOf(err) != Unavailable {
		svc.interim.clear()
	} else if svc.interim.bars(a, svc.Rules().Lockout, svc.Options.Now()) {
		svc.failedBinds.Add(origin.Address, svc.Options.Now())
		return nil, proto.ErrLocked
	}
	if err != nil {
		if FaultOf(err) == InvalidCredentials && !a.Right {
			// Noted here too, so that this node spares itself the hashing as the leader would.
			svc.failedBinds.Add(origin.Address, svc.Options.Now())
			if a.Account == 0 {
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

// bindCommit is a bind that another node has checked.
type bindCommit struct {
	Attempt            attempt
	Console, WasLocked bool
}

// serveCommitBind gives the leader's verdict on a bind.
func (svc *authnService) serveCommitBind(ctx context.Context, _ *session.Caller, req bindCommit) (bindVerdict, error) {
	a := req.Attempt
	if (a.Method != methodKey || !a.Right) && svc.failedBinds.Exhausted(a.Request.Origin.Address, svc.Options.Now()) {
		return bindVerdict{}, proto.ErrThrottled
	}
	a.console, a.remote = req.Console, true
	c, err := svc.commitBind(ctx, &a, req.WasLocked)
	if err != nil {
		return bindVerdict{Phantom: svc.unknownNameLockouts.lock(a.NameKey, svc.Rules().Lockout, svc.Options.Now())}, err
	}
	return bindVerdict{Caller: pipeline.ForwardedFrom(c), ExpiresIn: c.ExpiresIn}, nil
}

// provisionOnLeader is provisionOnBind on a follower. An account that is known gets in even with no leader.
func (svc *federationService) provisionOnLeader(ctx context.Context, a *attempt, u *upstreamBind, o *upstream.Object) error {
	err := svc.provisionOp.Call(ctx, nil, provisionRequest{u.Domain, o})
	a.Right = u.account != nil
	if a.Right {
		svc.LogUnstored(err)
		return nil
	} else if err != nil {
		return err
	}
	return svc.Inspect(ctx, func(v *view.Viewer) error {
		svc.adopt(v, a, u, o.ID)
		a.Right = u.account != nil
		return nil
	})
}

// provisionRequest is an upstream account whose password another node has found right.
type provisionRequest struct {
	Domain string
	Object *upstream.Object
}

// serveProvision registers that account, on the leader.
func (svc *federationService) serveProvision(ctx context.Context, _ *session.Caller, req provisionRequest) error {
	domain, o := req.Domain, req.Object
	b, err := svc.upstreamCalled(domain)
	if err != nil {
		return proto.Refuse(Unavailable, "the leader of the cluster has no upstream for %s", domain)
	}
	a, u := &attempt{}, &upstreamBind{upstreamSource: b}
	if err := svc.Inspect(ctx, func(v *view.Viewer) error { svc.adopt(v, a, u, o.ID); return nil }); err != nil {
		return err
	}
	return svc.provisionOnBind(ctx, a, u, o)
}
