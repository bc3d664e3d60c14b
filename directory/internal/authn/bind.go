package authn

import (
	"cmp"
	"context"
	"errors"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// The methods by which a bind is checked, as they are counted and audited.
const (
	methodPassword = "password"
	methodKey      = "key"
)

// Attempt is a bind whose credential has been checked. It holds no secret.
type Attempt struct {
	Request proto.BindRequest // with no password
	Account place.ID          // zero for an unknown name
	NameKey string            // stands in for the account of an unknown name
	Name    string            // for the audit log, if it is surely no mistyped password
	Method  string

	Right  bool
	Serial uint64 // of the credential that was checked
	Code   usedCode
	Rehash string // a hash to replace an outdated one

	Refusal string // the "data" code with which an upstream refused it

	// These do not travel to the leader as fields.
	console  bool // it is a logon, which begins a stored session
	remote   bool // another node has checked it, and keeps its session
	caughtUp bool // this node has asked its leader for what it lacks
}

// Bind serves Directory.Bind.
func (svc *Service) Bind(ctx context.Context, req proto.BindRequest) (*session.Caller, error) {
	return svc.signIn(ctx, req, false)
}

func (svc *Service) signIn(ctx context.Context, req proto.BindRequest, console bool) (*session.Caller, error) {
	if req.Password == "" {
		return nil, proto.Refuse(proto.Unwilling, "a bind with a name needs a password")
	}
	a := &Attempt{Request: req, Method: methodPassword, console: console}
	a.Request.Password = ""
	c, err := svc.bind(ctx, a, req.Password)
	svc.Options.Observer.Bound(a.Method, bindOutcome(err))
	return c, proto.Translate(err)
}

func bindOutcome(err error) string {
	why, ok := errors.AsType[*proto.Error](proto.Translate(err))
	switch {
	case err == nil:
		return "success"
	case ok && why.Reason != "":
		return string(why.Reason)
	case ok && why.Fault == proto.InvalidCredentials:
		return "wrong-credential"
	case ok && why.Fault == proto.Denied:
		return "denied"
	}
	return "unavailable"
}

func (svc *Service) bind(ctx context.Context, a *Attempt, given string) (c *session.Caller, err error) {
	if err := svc.Fresh(); err != nil {
		return nil, err
	}
	password := given
	var name view.BindName
	var remote Verifier
	var locked, codeFits bool
	err = svc.Inspect(ctx, func(v *view.Viewer) error {
		name = v.Raw.ResolveBindName(a.Request.Name)
		if a.Request.Credential != proto.KeyOnly {
			remote = svc.Router.Route(v, name, a.Request.Name)
		}
		a.identify(name, password, remote != nil)
		if a.Right && name.Account.Lock == (store.Lock{}) {
			// A key that works changes nothing and is not audited. A refusal takes the long way.
			c, _ = svc.evaluateBind(v, a, name.Account)
			return nil
		}
		locked = svc.lockOf(v, a, name.Account).At != 0
		password, a.Code, codeFits, err = takeCode(v, name.Account, given)
		return err
	})
	if err != nil {
		c.Close()
		return nil, err
	}
	if c != nil {
		return c, nil
	}
	if !a.Right && svc.FailedBinds.Exhausted(a.Request.Origin.Address, svc.Options.Now()) {
		return nil, proto.ErrThrottled
	}
	if !a.caughtUp && svc.CatchUp(ctx) {
		*a = Attempt{Request: a.Request, Method: methodPassword, console: a.console, caughtUp: true}
		return svc.bind(ctx, a, given)
	}
	if !codeFits {
		// The password is not looked at, here or upstream, so nothing can tell whether it was right.
		name.Account, remote = nil, nil
	}
	if !a.Right && !locked {
		if err := svc.checkPassword(ctx, a, name, remote, password); err != nil {
			svc.recordOutage(ctx, a, err)
			return nil, err
		}
	}
	if c, err = svc.commitBind(ctx, a, locked); err == nil {
		c.SpentCode = given[len(password):]
	}
	return c, err
}

// identify notes whom a name stands for, and checks an API key, which is quick.
func (a *Attempt) identify(name view.BindName, password string, remote bool) {
	if remote {
		a.Method = methodUpstream
	}
	a.NameKey = name.Key
	if name.Qualified {
		a.Name = audit.Clip(a.Request.Name)
	}
	e := name.Account
	if e == nil {
		return
	}
	a.Account, a.Serial = e.ID, e.Secrets.Serial
	if attr.IsSet(e, attr.ServiceUser) && !remote {
		a.Method = methodKey
		a.Right = a.Request.Credential != proto.PasswordOnly && credential.VerifyKey(e.Secrets.Key, password)
	}
}

// checkPassword does the slow part. With no hash to check it does the same work.
func (svc *Service) checkPassword(ctx context.Context, a *Attempt, name view.BindName, remote Verifier, password string) (err error) {
	if remote != nil {
		return remote.Verify(ctx, a, password)
	}
	end, ok := svc.FailedBinds.BeginCheck(a.Request.Origin.Address)
	if !ok {
		return credential.ErrBusy
	}
	defer end()
	leave, err := svc.FailedBinds.Queue(ctx, a.Request.Origin.Address)
	if err != nil {
		return err
	}
	defer leave()
	hash := ""
	if name.Account != nil && a.Request.Credential != proto.KeyOnly {
		hash = name.Account.Secrets.Password
	}
	a.Right, err = svc.Options.Hasher.Verify(ctx, hash, password)
	if a.Right && svc.Options.Hasher.Outdated(hash) {
		a.Rehash, _ = svc.Options.Hasher.Hash(ctx, password) // if the hasher is busy, the next bind does it
	}
	return err
}

// commitBind gives the answer. It does so in the writer, so that of any number of
// parallel guesses only those before the lock learn anything.
func (svc *Service) commitBind(ctx context.Context, a *Attempt, wasLocked bool) (c *session.Caller, verdict error) {
	if svc.Follows() {
		c, verdict = svc.commitBindOnLeader(ctx, a, wasLocked)
		if verdict == nil || proto.FaultOf(verdict) != proto.Unavailable {
			return c, verdict
		}
	}
	decide := func(v *view.Viewer) *store.Entry {
		c.Close()
		e := v.Raw.Entry(a.Account)
		c, verdict = svc.evaluateBind(v, a, e)
		if wasLocked && errors.Is(verdict, proto.ErrWrongPassword) {
			verdict = proto.ErrLocked // the password was not even looked at
		}
		return e
	}
	err := svc.WriteAsSystem(context.WithoutCancel(ctx), policy.SignIn, func(w *write.Tx) error {
		e := decide(w.Viewer)
		return svc.recordBind(w, a, e, c, verdict)
	})
	if err != nil {
		// A store that takes no writes still answers.
		svc.LogUnstored(err)
		if !a.Right {
			svc.FailedBinds.Add(a.Request.Origin.Address, svc.Options.Now())
		}
		if err := svc.Inspect(ctx, func(v *view.Viewer) error { decide(v); return nil }); err != nil || c != nil && (c.SessionToken != "" || a.Code.Token != 0) {
			c.Close()
			return nil, cmp.Or[error](err, proto.Refuse(proto.Unavailable, "the store takes no writes, which this sign-in needs"))
		}
	}
	return c, verdict
}

// evaluateBind decides a bind, and begins the session if it is one.
func (svc *Service) evaluateBind(v *view.Viewer, a *Attempt, e *store.Entry) (*session.Caller, error) {
	switch {
	case svc.lockOf(v, a, e).At != 0:
		return nil, proto.ErrLocked
	case !accepts(v, e, a.Code):
		return nil, proto.ErrWrongPassword
	case a.Refusal != "" && !a.Right:
		return nil, a.upstreamVerdict()
	case e == nil || !a.Right || e.Secrets.Serial != a.Serial:
		return nil, proto.ErrWrongPassword
	}
	if err := v.CheckAccountActive(e); err != nil {
		return nil, err
	}
	c := &session.Caller{Account: e.ID, Origin: a.Request.Origin, Pools: &svc.Pools, Remote: a.remote}
	c.Serial.Store(a.Serial)
	due, expiresIn := v.PasswordDue(e)
	due = cmp.Or(a.upstreamVerdict(), due)
	c.ExpiresIn = expiresIn
	if due != nil {
		if !a.Request.AcceptMustChange || due != proto.ErrMustChange && !a.Request.AcceptExpired {
			return nil, due
		}
		c.MustChange.Store(true)
	}
	s := v.RightsOf(e)
	if a.console {
		return session.BeginConsoleSession(v, c, s)
	}
	if err := session.Keep(v, c, s); err != nil {
		return nil, err
	}
	return c, nil
}

// recordBind stores what a bind changes, with its audit record.
func (svc *Service) recordBind(w *write.Tx, a *Attempt, e *store.Entry, c *session.Caller, verdict error) error {
	ev := audit.Event{Action: "bind", Origin: a.Request.Origin, Target: w.RefTo(e), Name: a.Name}
	if a.console {
		ev.Action = "logon"
	}
	why, refused := errors.AsType[*proto.Error](verdict)
	if !refused {
		noteSuccess(w, a, e, c)
		if a.Method == methodKey {
			return nil
		}
		ev.Actor, ev.Message = ev.Target, "by "+a.Method
		return w.Record(ev)
	}
	ev = ev.Refused(why)
	ev.Rule = cmp.Or(ev.Rule, bindOutcome(why))
	if why == proto.ErrWrongPassword || why == proto.ErrLocked {
		failures := svc.FailedBinds
		if failures.Applies(ev.Origin.Address) && failures.Add(ev.Origin.Address, w.Now) == failures.Limit().Failures {
			ev.Message += "; the address is now throttled"
		}
	}
	if why == proto.ErrWrongPassword && e == nil {
		svc.unknownNameLockouts.fail(a.NameKey, w.Env.Rules().Lockout, w.Now)
	} else if why == proto.ErrWrongPassword && w.CountFailure(e) {
		ev.Message += "; the account is now locked"
	}
	return w.Record(ev)
}

func noteSuccess(w *write.Tx, a *Attempt, e *store.Entry, c *session.Caller) {
	if e.Lock != (store.Lock{}) || a.Rehash != "" {
		e.Lock, e.Secrets.Password = store.Lock{}, cmp.Or(a.Rehash, e.Secrets.Password)
		w.PutUnstamped(e)
	}
	spend(w, a.Code)
	noteActivity(w, e, a.Method)
	if c.SessionToken != "" {
		storeConsoleSession(w, c)
	}
}

func noteActivity(w *write.Tx, e *store.Entry, method string) {
	if method != methodKey {
		write.PutDocument(w, view.LastLogons, view.DocumentKey(e.ID), w.Now.Unix())
	}
}

// WhoAmI describes the caller.
func (svc *Service) WhoAmI(ctx context.Context, c *session.Caller) (who proto.Identity, err error) {
	err = svc.Inspect(ctx, func(v *view.Viewer) error {
		if err := session.Admit(v, c); err != nil && !errors.Is(err, proto.ErrChangeFirst) {
			return err
		}
		who = v.Identity(v.Self)
		return nil
	})
	return who, err
}
