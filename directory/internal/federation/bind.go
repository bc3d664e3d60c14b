package federation

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// upstreamBind is a bind that an upstream must check.
type upstreamBind struct {
	*Source
	svc     *Service
	account *store.Entry  // nil if the name has none here
	name    upstream.Name // to look for in that case
}

// Route returns the upstream's part in a bind, or nil. A local account is always checked here.
func (svc *Service) Route(v *view.Viewer, found view.BindName, text string) authn.Verifier {
	if len(svc.upstreams) == 0 {
		return nil
	}
	if found.Account != nil {
		if b := svc.SourceOf(v, found.Account); b != nil {
			return &upstreamBind{svc: svc, Source: b, account: found.Account}
		}
		return nil
	}
	u := &upstreamBind{svc: svc, Source: svc.sourceOfDomain(v, found.Domain)}
	text = strings.TrimSpace(text)
	short, logon, isShort := strings.Cut(text, `\`)
	local, suffix, isPrincipal := view.CutAddress(text)
	switch name, err := v.Schema().ParseName(text); {
	case len(text) > view.MaxBindName:
		return nil
	case err == nil && len(name) > 1:
		u.name.Path = name[:max(len(name)-len(v.Env.Suffix)-1, 0)].String()
	case isShort && v.Raw.DomainCalled(short) != nil:
		u.name.Logon = logon
	case isPrincipal && v.Raw.DomainCalled(suffix) != nil:
		u.name = upstream.Name{Principal: text, Logon: local}
	case isPrincipal && svc.upstreamAt(suffix) != nil:
		// No sync has taught the domain its suffix yet.
		u.Source, u.name = svc.upstreamAt(suffix), upstream.Name{Principal: text}
	default:
		u.name.Logon = text
	}
	if u.Source == nil {
		return nil
	}
	return u
}

// upstreamAt returns the upstream whose base lies in a DNS domain, or nil.
func (svc *Service) upstreamAt(dnsName string) *Source {
	for _, b := range svc.upstreams {
		base, _ := dn.Parse(b.BaseDN)
		var labels []string
		for _, rdn := range base {
			if strings.EqualFold(rdn[0].Type, "dc") {
				labels = append(labels, rdn[0].Value)
			}
		}
		if len(labels) > 0 && strings.EqualFold(strings.Join(labels, "."), dnsName) {
			return b
		}
	}
	return nil
}

// Verify has the upstream check the password.
func (u *upstreamBind) Verify(ctx context.Context, a *authn.Attempt, password string) error {
	return u.svc.checkUpstream(ctx, a, u, password)
}

// checkUpstream has the upstream check a password. An error means that nothing is known, and nothing is counted.
func (svc *Service) checkUpstream(ctx context.Context, a *authn.Attempt, u *upstreamBind, password string) error {
	id, err := svc.identifyUpstream(ctx, a, u)
	var o *upstream.Object
	if err == nil {
		o, err = u.client.Authenticate(ctx, id, password)
	}
	answer, refused := errors.AsType[*upstream.Refusal](err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case refused:
		u.passwords.forget(id)
		a.Refusal = answer.Code
	case err != nil:
		if u.logLimiter.Allow(proto.Origin{}.Address, svc.Options.Now()) {
			svc.Options.Logger.Warn("the upstream cannot check passwords", "domain", u.Domain, "error", err)
		}
		return svc.checkOffline(ctx, a, u, password)
	}
	if o == nil {
		// A local account of the domain would have cost a hash. The answer stands even if the hasher is busy.
		_, _ = svc.Options.Hasher.Verify(ctx, "", password)
		return nil
	}
	if err := svc.provisionOnBind(ctx, a, u, o); err != nil {
		return err
	}
	if !a.Right {
		a.Refusal = "" // it could not be registered, and its name must not show
	} else if !refused {
		svc.keepOffline(ctx, u.Source, o, password)
	}
	return nil
}

// identifyUpstream returns the GUID that a bind is about, or zero. A name that
// is new here may be that of a synced account, whose lock and count then apply.
func (svc *Service) identifyUpstream(ctx context.Context, a *authn.Attempt, u *upstreamBind) (uuid.UUID, error) {
	if u.account != nil {
		return u.account.UUID, nil
	}
	id, err := u.client.Find(ctx, u.name)
	if err != nil || id == uuid.Nil {
		return id, err
	}
	return id, svc.Inspect(ctx, func(v *view.Viewer) error {
		svc.adopt(v, a, u, id)
		return nil
	})
}

func (svc *Service) adopt(v *view.Viewer, a *authn.Attempt, u *upstreamBind, id uuid.UUID) {
	if e := v.Raw.WithUUID(id); e != nil && svc.SourceOf(v, e) == u.Source {
		u.account, a.Account, a.Serial = e, e.ID, e.Secrets.Serial
	}
}

// provisionOnBind serves an account whose password was right. A new one is registered, and
// a known one need not wait for a sync to be enabled. One that cannot be registered does not get in.
func (svc *Service) provisionOnBind(ctx context.Context, a *authn.Attempt, u *upstreamBind, o *upstream.Object) error {
	if svc.Follows() {
		return svc.provisionOnLeader(ctx, a, u, o)
	}
	r := svc.newSyncRun(u.Source)
	if err := r.findDomain(ctx); err != nil {
		return err
	}
	if u.account != nil {
		_, err := r.transact(ctx, func(w *syncWriter) error {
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
	_, err := r.transact(ctx, func(w *syncWriter) error {
		w.take([]syncStep{namesStep(r.source.Domain, branch.Domain)})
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
