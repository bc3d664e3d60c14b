package directory

import (
	"context"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/store"
)

// bindFailure words a refusal as Active Directory does, since its tools parse the "data" code.
func bindFailure(data, reason string) *Error {
	return refuse(InvalidCredentials, "80090308: LdapErr: DSID-0C0903A9, comment: %s, data %s, v1db1", reason, data)
}

var (
	errWrongPassword = bindFailure("52e", "wrong name or password")
	errDisabled      = bindFailure("533", "the account is disabled")
	errExpired       = bindFailure("701", "the account has expired")
	errLocked        = bindFailure("775", "the account is locked")
)

// Bind checks a password or an API key. An unknown name costs and answers the same as a wrong password.
func (d *Directory) Bind(ctx context.Context, req BindRequest) (*Caller, error) {
	if req.Password == "" {
		return nil, refuse(Unwilling, "a bind with a name needs a password")
	}
	var account *store.Entry
	var lock store.Lock
	var barred error
	if err := d.inspect(ctx, func(v *viewer) error {
		if account = v.resolveBindName(req.Name).account; account != nil {
			lock, barred = v.lock(account), v.barred(account)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	var secrets store.Secrets
	if account != nil {
		secrets = account.Secrets
	}
	right := secrets.Key != "" && credential.VerifyKey(secrets.Key, req.Password)
	if !right {
		var err error
		if right, err = d.opts.Hasher.Verify(ctx, secrets.Password, req.Password); err != nil {
			return nil, translate(err)
		}
	}
	if lock.At != 0 {
		return nil, errLocked
	}
	if account != nil && (!right || account.Lock != store.Lock{}) {
		if err := d.store.Update(context.WithoutCancel(ctx), func(tx *store.Tx) error {
			if e := tx.Entry(account.ID); e != nil {
				now := d.opts.Now()
				if e.Lock = d.opts.Lockout.at(e.Lock, now); e.Lock.At == 0 && right {
					e.Lock = store.Lock{}
				} else if e.Lock.At == 0 {
					e.Lock = d.opts.Lockout.afterFailure(e.Lock, now)
				}
				tx.Put(e)
			}
			return nil
		}); err != nil {
			d.opts.Logger.Warn("a bind could not be counted", "error", err)
		}
	}
	switch {
	case !right:
		return nil, errWrongPassword
	case barred != nil:
		return nil, barred
	}
	c := &Caller{account: account.ID, origin: req.Origin}
	c.serial.Store(secrets.Serial)
	return c, nil
}
