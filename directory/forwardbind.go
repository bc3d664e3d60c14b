package directory

import (
	"context"
	"time"

	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
)

// catchUp gives a follower what the leader has, and reports whether to read again.
// A password or a session that was made on another node a moment ago then works here.
func (d *Directory) catchUp(ctx context.Context) bool { return d.follows() && d.node.CatchUp(ctx) }

// bindVerdict comes with the leader's verdict on a bind.
type bindVerdict struct {
	Caller    *forwardedCaller
	ExpiresIn time.Duration
	Phantom   store.Lock // of a name that has no account
}

// commitBindOnLeader is commitBind on a follower. Unavailable means that there is no verdict.
func (d *Directory) commitBindOnLeader(ctx context.Context, a *attempt, wasLocked bool) (*Caller, error) {
	origin := a.Request.Origin
	s, err := askLeader[bindVerdict](context.WithoutCancel(ctx), d, nil, "settleFor", *a, a.Request.console, wasLocked)
	if err == nil || FaultOf(err) != Unavailable {
		d.interim.clear()
	} else if d.interim.bars(a, d.rules().Lockout, d.opts.Now()) {
		d.failedBinds.add(origin.Address, d.opts.Now())
		return nil, errLocked
	}
	if err != nil {
		if FaultOf(err) == InvalidCredentials && !a.Right {
			// Noted here too, so that this node spares itself the hashing as the leader would.
			d.failedBinds.add(origin.Address, d.opts.Now())
			if a.Account == 0 {
				d.unknownNameLockouts.set(a.NameKey, s.Phantom) // a count of its own would drift, as no account's does
			}
		}
		return nil, err
	}
	c := d.callerFrom(s.Caller, origin)
	c.expiresIn = s.ExpiresIn
	if err := d.inspect(ctx, func(v *viewer) error { return v.admit(c, v.rightsOf(v.Entry(c.account))) }); err != nil {
		return nil, d.recordRefusal(ctx, c, event{Action: "bind"}, err)
	}
	return c, nil
}

func (d *Directory) serveCommitBind(ctx context.Context, _ *Caller, a attempt, console, wasLocked bool) (bindVerdict, error) {
	if (a.Method != methodKey || !a.Right) && d.failedBinds.exhausted(a.Request.Origin.Address, d.opts.Now()) {
		return bindVerdict{}, errThrottled
	}
	a.Request.console, a.Request.remote = console, true
	c, err := d.commitBind(ctx, &a, wasLocked)
	if err != nil {
		return bindVerdict{Phantom: d.unknownNameLockouts.lock(a.NameKey, d.rules().Lockout, d.opts.Now())}, err
	}
	return bindVerdict{Caller: c.forwarded(), ExpiresIn: c.expiresIn}, nil
}

// provisionOnLeader is provisionOnBind on a follower. An account that is known gets in even with no leader.
func (d *Directory) provisionOnLeader(ctx context.Context, a *attempt, u *upstreamBind, o *upstream.Object) error {
	err := d.forward(ctx, nil, "welcomeFor", u.Domain, o)
	a.Right = u.account != nil
	if a.Right {
		d.logUnstored(err)
		return nil
	} else if err != nil {
		return err
	}
	return d.inspect(ctx, func(v *viewer) error {
		v.adopt(a, u, o.ID)
		a.Right = u.account != nil
		return nil
	})
}

func (d *Directory) serveProvision(ctx context.Context, _ *Caller, domain string, o *upstream.Object) error {
	b, err := d.upstreamCalled(domain)
	if err != nil {
		return refuse(Unavailable, "the leader of the cluster has no upstream for %s", domain)
	}
	a, u := &attempt{}, &upstreamBind{upstreamSource: b}
	if err := d.inspect(ctx, func(v *viewer) error { v.adopt(a, u, o.ID); return nil }); err != nil {
		return err
	}
	return d.provisionOnBind(ctx, a, u, o)
}
