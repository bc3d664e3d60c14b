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

// settlement comes with the leader's verdict on a bind.
type settlement struct {
	Caller    *forwardedCaller
	ExpiresIn time.Duration
	Phantom   store.Lock // of a name that has no account
}

// settleOnLeader is settle on a follower. Unavailable means that there is no verdict.
func (d *Directory) settleOnLeader(ctx context.Context, a *attempt, wasLocked bool) (*Caller, error) {
	origin := a.Request.Origin
	s, err := askLeader[settlement](context.WithoutCancel(ctx), d, nil, "settleFor", *a, a.Request.console, wasLocked)
	if err == nil || FaultOf(err) != Unavailable {
		d.interim.clear()
	} else if d.interim.bars(a, d.rules().Lockout, d.opts.Now()) {
		d.failures.add(origin.Address, d.opts.Now())
		return nil, errLocked
	}
	if err != nil {
		if FaultOf(err) == InvalidCredentials && !a.Right {
			// Noted here too, so that this node spares itself the hashing as the leader would.
			d.failures.add(origin.Address, d.opts.Now())
			if a.Account == 0 {
				d.phantoms.set(a.NameKey, s.Phantom) // a count of its own would drift, as no account's does
			}
		}
		return nil, err
	}
	c := d.callerFrom(s.Caller, origin)
	c.expiresIn = s.ExpiresIn
	if err := d.inspect(ctx, func(v *viewer) error { return v.admit(c, v.standingFrom(v.Entry(c.account))) }); err != nil {
		return nil, d.recordRefusal(ctx, c, event{Action: "bind"}, err)
	}
	return c, nil
}

func (d *Directory) settleFor(ctx context.Context, _ *Caller, a attempt, console, wasLocked bool) (settlement, error) {
	if (a.Method != methodKey || !a.Right) && d.failures.exhausted(a.Request.Origin.Address, d.opts.Now()) {
		return settlement{}, errThrottled
	}
	a.Request.console, a.Request.remote = console, true
	c, err := d.settle(ctx, &a, wasLocked)
	if err != nil {
		return settlement{Phantom: d.phantoms.lock(a.NameKey, d.rules().Lockout, d.opts.Now())}, err
	}
	return settlement{Caller: c.forwarded(), ExpiresIn: c.expiresIn}, nil
}

// welcomeOnLeader is welcome on a follower. An account that is known gets in even with no leader.
func (d *Directory) welcomeOnLeader(ctx context.Context, a *attempt, u *upstreamBind, o *upstream.Object) error {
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

func (d *Directory) welcomeFor(ctx context.Context, _ *Caller, domain string, o *upstream.Object) error {
	b, err := d.upstreamCalled(domain)
	if err != nil {
		return refuse(Unavailable, "the leader of the cluster has no upstream for %s", domain)
	}
	a, u := &attempt{}, &upstreamBind{backing: b}
	if err := d.inspect(ctx, func(v *viewer) error { v.adopt(a, u, o.ID); return nil }); err != nil {
		return err
	}
	return d.welcome(ctx, a, u, o)
}
