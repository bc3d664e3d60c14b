package authn

import (
	"context"
	"errors"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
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
	Late    bool   // a node with no leader has answered it, and hands it in to be counted

	// These do not travel to the leader as fields.
	console  bool // it is a logon, which begins a stored session
	remote   bool // another node has checked it, and keeps its session
	caughtUp bool // this node has asked its leader for what it lacks
	answered bool // it comes from the backlog, and its address and name have been counted
}

func (a *Attempt) isRightKey() bool { return a.Method == methodKey && a.Right }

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
	if a.Method != methodKey {
		svc.RemoveDisplaced(ctx)
	}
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
