package ldapserver

// whoAmI answers RFC 4532's request. The anonymous identity is the empty text.
func (c *call) whoAmI() error {
	if c.body != "" {
		return c.malformed()
	}
	if c.caller == nil {
		c.reply.value = []byte{}
		return nil
	}
	identity, err := c.server.dir.WhoAmI(c.ctx, c.caller)
	if err == nil {
		c.reply.value = []byte("dn:" + identity.DN)
	}
	return err
}
