package federation

import (
	"context"
	"errors"

	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// provisionOnBind serves an account whose password was right. A new one is registered, and
// a known one need not wait for a sync to be enabled. One that cannot be registered does not get in.
func (svc *Service) provisionOnBind(ctx context.Context, a *authn.Attempt, u *upstreamBind, o *upstream.Object) error {
	if u.account != nil && !statusDiffers(u.account, o) {
		a.Right = true
		return nil
	}
	if svc.Follows() {
		return svc.provisionOnLeader(ctx, a, u, o)
	}
	r := svc.newSyncRun(u.Source)
	if err := r.findDomain(ctx); err != nil {
		return err
	}
	if u.account != nil {
		_, err := r.transact(ctx, rehearsed, func(w *syncWriter) error {
			if old := w.syncedEntry(o.ID); old != nil {
				w.save(old, old.Clone(), o)
			}
			return nil
		})
		svc.LogUnstored(err)
		return svc.admitProvisioned(ctx, a, u, o)
	}
	branch, err := u.client.Branch(ctx, o)
	if err != nil {
		return proto.ErrUpstreamDown
	}
	if err := r.register(ctx, branch); err != nil {
		return err
	}
	return svc.admitProvisioned(ctx, a, u, o)
}

// admitProvisioned reads the account afresh, since what the upstream said of it may have ended its earlier sessions.
func (svc *Service) admitProvisioned(ctx context.Context, a *authn.Attempt, u *upstreamBind, o *upstream.Object) error {
	return svc.Inspect(ctx, func(v *view.Viewer) error {
		svc.adopt(v, a, u, o.ID)
		a.Right = u.account != nil
		return nil
	})
}

// register adds an account, the OUs above it that are missing, and its memberships of synced groups.
func (r *syncRun) register(ctx context.Context, branch upstream.Branch) error {
	_, err := r.transact(ctx, rehearsed, func(w *syncWriter) error {
		w.learnNames(branch.Domain)
		var account *store.Entry
		for _, o := range branch.Objects {
			if w.syncedEntry(o.ID) == nil && w.syncEntry(o) != nil {
				return errBlocked
			}
			account = w.syncedEntry(o.ID)
		}
		for attribute, groups := range branch.Groups {
			for _, id := range groups {
				if group := w.syncedEntry(id); group != nil {
					w.changeMembers(group.ID, w.Schema().Attribute(attribute), proto.ChangeAdd, []place.ID{account.ID})
				}
			}
		}
		return nil
	})
	if errors.Is(err, errBlocked) {
		return nil // the next sync reports the conflict
	}
	return err
}

// provisionOnLeader is provisionOnBind on a follower. An account that is known gets in even with no leader.
func (svc *Service) provisionOnLeader(ctx context.Context, a *authn.Attempt, u *upstreamBind, o *upstream.Object) error {
	err := svc.ProvisionOp.Call(ctx, nil, ProvisionRequest{u.Domain, o})
	if u.account != nil {
		svc.LogUnstored(err)
	} else if err != nil {
		return err
	}
	return svc.admitProvisioned(ctx, a, u, o)
}

// ProvisionRequest is an upstream account whose password another node has found right.
type ProvisionRequest struct {
	Domain string
	Object *upstream.Object
}

// ServeProvision registers that account, on the leader.
func (svc *Service) ServeProvision(ctx context.Context, _ *session.Caller, req ProvisionRequest) error {
	domain, o := req.Domain, req.Object
	b, err := svc.upstreamCalled(domain)
	if err != nil {
		return proto.Refuse(proto.Unavailable, "the leader of the cluster has no upstream for %s", domain)
	}
	a, u := &authn.Attempt{}, &upstreamBind{Source: b}
	if err := svc.Inspect(ctx, func(v *view.Viewer) error { svc.adopt(v, a, u, o.ID); return nil }); err != nil {
		return err
	}
	return svc.provisionOnBind(ctx, a, u, o)
}
