package httpserver

import (
	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

func (c *call) info() error {
	info, err := c.server.dir.Info(c.ctx, c.caller)
	return c.answer(api.Info{Info: info, Version: c.server.cfg.Version}, err)
}

func (c *call) privileges() error {
	query, err := c.query("account")
	if err != nil {
		return err
	}
	return c.answer(c.server.dir.Privileges(c.ctx, c.caller, query.Get("account")))
}

func (c *call) actions() error {
	return c.answer(api.Actions{Actions: directory.Actions()}, nil)
}

func (c *call) allowed(req api.Named) error {
	actions, err := c.server.dir.Allowed(c.ctx, c.caller, req.DN)
	return c.answer(api.Actions{Actions: list(actions)}, err)
}

func (c *call) explain(req api.Question) error {
	return c.answer(c.server.dir.Explain(c.ctx, c.caller, req.Question))
}

func (c *call) whoCan(req api.Question) error {
	if req.Actor != "" {
		return refuse(badRequest, "who-can takes no actor; explain does")
	}
	return c.identities(c.server.dir.WhoCan(c.ctx, c.caller, req.Question))
}

func (c *call) administrators() error {
	query, err := c.query("of")
	if err != nil {
		return err
	}
	return c.identities(c.server.dir.Administrators(c.ctx, c.caller, query.Get("of")))
}

func (c *call) identities(all []directory.Identity, err error) error {
	reply := api.Administrators{Administrators: []api.Identity{}}
	for _, who := range all {
		reply.Administrators = append(reply.Administrators, identity(who))
	}
	return c.answer(reply, err)
}
