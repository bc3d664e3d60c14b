package directory

import (
	"context"

	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/upstream"
)

// provisionOnLeader is provisionOnBind on a follower. An account that is known gets in even with no leader.
func (svc *federationService) provisionOnLeader(ctx context.Context, a *authn.Attempt, u *upstreamBind, o *upstream.Object) error {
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
	a, u := &authn.Attempt{}, &upstreamBind{upstreamSource: b}
	if err := svc.Inspect(ctx, func(v *view.Viewer) error { svc.adopt(v, a, u, o.ID); return nil }); err != nil {
		return err
	}
	return svc.provisionOnBind(ctx, a, u, o)
}
