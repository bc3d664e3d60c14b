package ldapserver

import (
	"errors"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

// passwordModify answers RFC 3062's request.
func (c *call) passwordModify() error {
	if c.controls.noOp { // to ignore it would change the password
		return refuse(unavailableCriticalExtension, "Password Modify does not take the no-op control")
	}
	// Even a request that holds no password is answered with one.
	if err := c.conn.checkConfidential(); err != nil {
		return err
	}
	request, err := c.decodePasswordModify()
	if err != nil {
		return err
	}
	if c.caller == nil && request.Account != "" && request.Old != "" && request.New != "" {
		return c.changeDuePassword(request)
	}
	generated, err := c.server.dir.SetPassword(c.ctx, c.caller, request)
	// The secret of a request that waits for approval goes beside its refusal.
	if why, _ := errors.AsType[*directory.Error](err); generated != "" && (err == nil || why != nil && why.Pending != "") {
		c.reply.value = ber.Append(nil, ber.Sequence, ber.Append(nil, ber.Context, generated))
	}
	return err
}

// changeDuePassword serves someone who cannot bind until the password is changed. The connection stays anonymous.
func (c *call) changeDuePassword(request directory.PasswordRequest) error {
	caller, err := c.server.dir.Bind(c.ctx, directory.BindRequest{
		Name: request.Account, Password: request.Old, Origin: c.conn.origin(),
		AcceptMustChange: true, AcceptExpired: true,
	})
	if err != nil {
		return err
	}
	defer caller.Close()
	if caller.MustChangePassword() {
		_, err = c.server.dir.SetPassword(c.ctx, caller, directory.PasswordRequest{Old: request.Old, New: request.New})
	} else { // the directory refuses and audits this, as it does every anonymous write
		_, err = c.server.dir.SetPassword(c.ctx, nil, request)
	}
	return err
}

func (c *call) decodePasswordModify() (request directory.PasswordRequest, err error) {
	if c.body == "" {
		return request, nil
	}
	outer := ber.NewReader(c.body)
	r := outer.Enter(ber.Sequence)
	// To the directory an empty field is an absent one, which asks for something else.
	for i, field := range []struct {
		name string
		into *string
	}{{"account name", &request.Account}, {"old password", &request.Old}, {"new password", &request.New}} {
		value, present := r.Optional(ber.Context | byte(i))
		if i == 0 {
			value = strings.TrimPrefix(value, "dn:") // as WhoAmI gives it
		}
		if present && value == "" && !r.Failed() {
			return request, refuse(unwillingToPerform, "the %s is empty", field.name)
		}
		*field.into = value
	}
	if r.Failed() || r.More() {
		return request, c.malformed()
	}
	return request, nil
}
