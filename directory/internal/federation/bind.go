package federation

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
)

// upstreamBind is a bind that an upstream must check.
type upstreamBind struct {
	*Source
	svc     *Service
	account *store.Entry  // nil if the name has none here
	path    string        // where the account was at the last sync
	name    upstream.Name // to look for if there is none
	others  []*Source     // of the other domains that share the name's suffix
}

// Route returns the upstream's part in a bind, or nil. A local account is always checked here.
func (svc *Service) Route(v *view.Viewer, found view.BindName, text string) authn.Verifier {
	if len(svc.upstreams) == 0 {
		return nil
	}
	if found.Account != nil {
		if b := svc.SourceOf(v, found.Account); b != nil {
			return &upstreamBind{svc: svc, Source: b, account: found.Account, path: pathOf(v, found.Account)}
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
		for domain := range v.Raw.DomainsCalled(suffix) {
			if b := svc.sourceOfDomain(v, domain); b != nil && b != u.Source {
				u.others = append(u.others, b)
			}
		}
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
		o, err = u.client.AuthenticateAt(ctx, id, u.path, password)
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
		if upstream.RejectsLookup(err) {
			return proto.ErrUpstreamDown // the upstream runs, and may have barred the account since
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
		svc.keepOffline(ctx, u, o, password)
	}
	return nil
}

// identifyUpstream returns the GUID that a bind is about, or zero. A name that
// is new here may be that of a synced account, whose lock and count then apply.
func (svc *Service) identifyUpstream(ctx context.Context, a *authn.Attempt, u *upstreamBind) (uuid.UUID, error) {
	if u.account != nil {
		return u.account.UUID, nil
	}
	id, err := u.find(ctx)
	if err != nil || id == uuid.Nil {
		return id, err
	}
	return id, svc.Inspect(ctx, func(v *view.Viewer) error {
		svc.adopt(v, a, u, id)
		return nil
	})
}

// find looks for a name in each upstream that may have it, and goes on with the one that does.
func (u *upstreamBind) find(ctx context.Context) (uuid.UUID, error) {
	id, err := u.client.Find(ctx, u.name)
	for _, b := range u.others {
		if id != uuid.Nil {
			break
		}
		there, failure := b.client.Find(ctx, upstream.Name{Principal: u.name.Principal})
		if there != uuid.Nil {
			u.Source = b
			return there, nil
		}
		err = errors.Join(err, failure)
	}
	return id, err
}

func (svc *Service) adopt(v *view.Viewer, a *authn.Attempt, u *upstreamBind, id uuid.UUID) {
	if e := v.Raw.WithUUID(id); e != nil && svc.SourceOf(v, e) == u.Source {
		u.account, a.Account, a.Serial = e, e.ID, e.Secrets.Serial
	}
}
