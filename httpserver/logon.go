package httpserver

import (
	"net/http"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

var errNoPassword = refuse(badCredentials, "give a name and a password")

func (c *call) logon(req api.Logon) error {
	if req.Name == "" || req.Password == "" {
		return errNoPassword
	}
	token, err := c.server.dir.Logon(c.ctx, directory.BindRequest{Name: req.Name, Password: req.Password, Origin: c.origin})
	if err == nil && req.Cookie {
		http.SetCookie(c.w, c.cookie(token))
		token = ""
	}
	return c.answer(api.Credential{SessionID: token}, err)
}

// logoff has nothing to end for an API key, whose session is one request.
func (c *call) logoff() error {
	if !c.session {
		return c.done(nil)
	}
	if c.cookieToken() != "" {
		http.SetCookie(c.w, c.cookie(""))
	}
	return c.done(c.server.dir.Logoff(c.ctx, c.caller))
}

func (c *call) whoAmI() error {
	who, err := c.server.dir.WhoAmI(c.ctx, c.caller)
	return c.answer(identity(who), err)
}

func identity(who directory.Identity) api.Identity {
	return api.Identity{DN: who.DN, Role: who.Role, Level: who.Level, Privileges: list(who.Privileges), Scope: list(who.Scope)}
}
