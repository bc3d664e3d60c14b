package soap

import (
	"cmp"

	"example.com/ambit/directory"
)

const (
	credentialPrefix = "CREDFLD_"
	sessionField     = credentialPrefix + "SESSION_ID"
)

func (c *call) logon(r *Request) error {
	given, err := readArguments(credentialPrefix, r.attributes, "USERID", "DOMAIN", "PASSWORD_FORMAT", "PASSWORD", "STATIC_PASSWORD", "DP_RESPONSE")
	if err != nil {
		return err
	}
	if err := given.require("USERID"); err != nil {
		return err
	}
	name, password := given.value("USERID"), cmp.Or(given.value("PASSWORD"), given.value("STATIC_PASSWORD"))
	switch format := cmp.Or(given.value("PASSWORD_FORMAT"), "0"); {
	case password == "":
		return given.missing("PASSWORD")
	case format != "0" && format != "4":
		return refuse(invalidData, "%sPASSWORD_FORMAT must be 0 or 4", credentialPrefix)
	case given.value("DOMAIN") != "":
		name += "@" + given.value("DOMAIN")
	}
	token, err := c.Directory.Logon(c.ctx, directory.BindRequest{Name: name, Password: password + given.value("DP_RESPONSE"), Origin: c.Origin})
	if err != nil {
		return err
	}
	if c.Caller, err = c.Directory.Resume(c.ctx, token, c.Origin); err != nil {
		return err
	}
	c.reply.add(textAttribute(sessionField, token))
	return c.describeCaller()
}

func (c *call) describeCaller() error {
	who, err := c.Directory.WhoAmI(c.ctx, c.Caller)
	if err != nil {
		return err
	}
	c.reply.add(
		textAttribute(credentialPrefix+"DOMAIN", c.tree.domainOf(who.DN)),
		textAttribute(credentialPrefix+"LOGICAL_ADMIN_PRIVILEGES", formatPrivileges(who.Privileges)),
		textAttribute(credentialPrefix+"USER_LOCATION", c.Origin.Address.String()),
		textAttribute(credentialPrefix+"PRODUCT_NAME", "Ambit"),
		textAttribute(credentialPrefix+"PRODUCT_VERSION", c.Version),
	)
	return nil
}

// sessionAlive need not renew the session: presenting it did.
func (c *call) sessionAlive(r *Request) error {
	if _, err := readArguments(credentialPrefix, r.attributes, "SESSION_ID"); err != nil {
		return err
	}
	return c.describeCaller()
}

// logoff has nothing to end for an API key, whose session is one request.
func (c *call) logoff(r *Request) error {
	if _, err := readArguments(credentialPrefix, r.attributes, "SESSION_ID"); err != nil || !c.HasSession {
		return err
	}
	return c.Directory.Logoff(c.ctx, c.Caller)
}
