package httpserver

import (
	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

func (c *call) setPassword(req api.SetPassword) error {
	request := directory.PasswordRequest{MustChange: req.MustChange}
	// To the directory an empty field is an absent one, which asks for something else.
	for _, field := range []struct {
		name       string
		from, into *string
	}{
		{"account name", req.Account, &request.Account},
		{"old password", req.Old, &request.Old},
		{"new password", req.New, &request.New},
	} {
		if field.from == nil {
			continue
		}
		*field.into = *field.from
		if *field.from == "" {
			return refuse(unwilling, "the %s is empty", field.name)
		}
	}
	var err error
	c.generated, err = c.server.dir.SetPassword(c.ctx, c.caller, request)
	return c.answer(api.Secret{Generated: c.generated}, err)
}

// changePassword is for any account, also one that cannot log on or whose password is due.
func (c *call) changePassword(req api.ChangePassword) error {
	switch {
	case req.Name == "" || req.Old == "":
		return errNoPassword
	case req.New == "":
		return missing("new")
	}
	caller, err := c.server.dir.Bind(c.ctx, directory.BindRequest{
		Name: req.Name, Password: req.Old, Origin: c.origin,
		Credential: directory.PasswordOnly, AcceptMustChange: true, AcceptExpired: true,
	})
	if err != nil {
		return err
	}
	defer caller.Close()
	_, err = c.server.dir.SetPassword(c.ctx, caller, directory.PasswordRequest{Old: req.Old, New: req.New})
	return c.done(err)
}
