package directory

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// The methods of a bind in a domain with an upstream.
const (
	methodUpstream = "upstream"
	methodOffline  = "offline" // against the last good password
)

var errUpstreamDown = refuse(Unavailable, "the directory that checks this domain's passwords cannot be reached: try again later")

// upstreamRefusals are the answers that have a meaning here too.
var upstreamRefusals = map[string]*Error{
	upstream.WrongPassword: errWrongPassword, upstream.Locked: errLocked, "533": errDisabled, "701": errExpired,
	upstream.PasswordExpired: errPasswordExpired, upstream.MustChange: errMustChange,
}

// upstreamBind is a bind that an upstream must check.
type upstreamBind struct {
	*upstreamSource
	account *store.Entry  // nil if the name has none here
	name    upstream.Name // to look for in that case
}

// routeBind returns the upstream's part in a bind, or nil. A local account is always checked here.
func (v *viewer) routeBind(found bindName, text string) *upstreamBind {
	if len(v.dir.opts.upstreams) == 0 {
		return nil
	}
	if found.account != nil {
		if b := v.sourceOf(found.account); b != nil {
			return &upstreamBind{upstreamSource: b, account: found.account}
		}
		return nil
	}
	u := &upstreamBind{upstreamSource: v.sourceOfDomain(found.domain)}
	text = strings.TrimSpace(text)
	short, logon, isShort := strings.Cut(text, `\`)
	local, suffix, isPrincipal := cutAddress(text)
	switch name, err := v.Schema().ParseName(text); {
	case len(text) > maxBindName:
		return nil
	case err == nil && len(name) > 1:
		u.name.Path = name[:max(len(name)-len(v.dir.suffix)-1, 0)].String()
	case isShort && v.domainCalled(short) != nil:
		u.name.Logon = logon
	case isPrincipal && v.domainCalled(suffix) != nil:
		u.name = upstream.Name{Principal: text, Logon: local}
	case isPrincipal && v.dir.upstreamAt(suffix) != nil:
		// No sync has taught the domain its suffix yet.
		u.upstreamSource, u.name = v.dir.upstreamAt(suffix), upstream.Name{Principal: text}
	default:
		u.name.Logon = text
	}
	if u.upstreamSource == nil {
		return nil
	}
	return u
}

// upstreamAt returns the upstream whose base lies in a DNS domain, or nil.
func (d *Directory) upstreamAt(dnsName string) *upstreamSource {
	for _, b := range d.opts.upstreams {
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

// checkUpstream has the upstream check a password. An error means that nothing is known, and nothing is counted.
func (d *Directory) checkUpstream(ctx context.Context, a *attempt, u *upstreamBind, password string) error {
	id, err := d.identifyUpstream(ctx, a, u)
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
		if u.logLimiter.allow(Origin{}.Address, d.opts.Now()) {
			d.opts.Logger.Warn("the upstream cannot check passwords", "domain", u.Domain, "error", err)
		}
		return d.checkOffline(ctx, a, u, password)
	}
	if o == nil {
		// A local account of the domain would have cost a hash. The answer stands even if the hasher is busy.
		_, _ = d.opts.Hasher.Verify(ctx, "", password)
		return nil
	}
	if err := d.provisionOnBind(ctx, a, u, o); err != nil {
		return err
	}
	if !a.Right {
		a.Refusal = "" // it could not be registered, and its name must not show
	} else if !refused {
		d.keepOffline(ctx, u.upstreamSource, o, password)
	}
	return nil
}

// recordOutage audits a bind that no upstream answered. It counts against nobody and
// so is never throttled, which is why one address gets only as many records as a stranger.
func (d *Directory) recordOutage(ctx context.Context, a *attempt, err error) {
	if !errors.Is(err, errUpstreamDown) || !d.anonymousAuditLimiter.allow(a.Request.Origin.Address, d.opts.Now()) {
		return
	}
	d.logUnstored(d.storeOutage(context.WithoutCancel(ctx), nil, *a, a.Request.console))
}

func (d *Directory) storeOutage(ctx context.Context, _ *Caller, a attempt, console bool) error {
	if d.follows() {
		return d.forward(ctx, nil, "storeOutage", a, console)
	}
	a.Request.console = console // which does not travel
	return d.store.Update(ctx, func(tx *store.Tx) error {
		w := d.newWriter(tx)
		return w.recordBind(&a, w.Entry(a.Account), nil, errUpstreamDown)
	})
}

// identifyUpstream returns the GUID that a bind is about, or zero. A name that
// is new here may be that of a synced account, whose lock and count then apply.
func (d *Directory) identifyUpstream(ctx context.Context, a *attempt, u *upstreamBind) (uuid.UUID, error) {
	if u.account != nil {
		return u.account.UUID, nil
	}
	id, err := u.client.Find(ctx, u.name)
	if err != nil || id == uuid.Nil {
		return id, err
	}
	return id, d.inspect(ctx, func(v *viewer) error {
		v.adopt(a, u, id)
		return nil
	})
}

func (v *viewer) adopt(a *attempt, u *upstreamBind, id uuid.UUID) {
	if e := v.withUUID(id); e != nil && v.sourceOf(e) == u.upstreamSource {
		u.account, a.Account, a.Serial = e, e.ID, e.Secrets.Serial
	}
}

// provisionOnBind serves an account whose password was right. A new one is registered, and
// a known one need not wait for a sync to be enabled. One that cannot be registered does not get in.
func (d *Directory) provisionOnBind(ctx context.Context, a *attempt, u *upstreamBind, o *upstream.Object) error {
	if d.follows() {
		return d.provisionOnLeader(ctx, a, u, o)
	}
	r := d.newSyncRun(u.upstreamSource)
	if err := r.findDomain(ctx); err != nil {
		return err
	}
	if u.account != nil {
		a.Right = true
		_, err := r.transact(ctx, func(w *syncWriter) error {
			if old := w.syncedEntry(o.ID); old != nil {
				w.save(old, old.Clone(), o)
			}
			return nil
		})
		d.logUnstored(err)
		return nil
	}
	branch, err := u.client.Branch(ctx, o)
	if err != nil {
		return errUpstreamDown
	}
	if err := r.register(ctx, branch); err != nil {
		return err
	}
	return d.inspect(ctx, func(v *viewer) error {
		v.adopt(a, u, o.ID)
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
					w.changeMembers(group.ID, w.Schema().Attribute(attribute), ChangeAdd, []place.ID{account.ID})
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

// upstreamVerdict returns why the upstream refuses a bind, or, if the password was right, why it must be changed.
func (a *attempt) upstreamVerdict() *Error {
	if known := upstreamRefusals[a.Refusal]; known != nil || a.Refusal == "" {
		return known
	}
	return bindFailure(a.Refusal, (&upstream.Refusal{Code: a.Refusal}).Error(), "")
}
