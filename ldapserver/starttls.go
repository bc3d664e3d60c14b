package ldapserver

// startTLS runs on the reader and is never relieved, so nothing else reads
// during the handshake. An error ends the connection.
func (c *call) startTLS() error {
	c.reply.name = oidStartTLS
	refused := c.checkStartTLS()
	c.finish(refused)
	if refused == nil {
		defer c.conn.watchForQuiet()
		return c.conn.handshake()
	}
	return nil
}

func (c *call) checkStartTLS() error {
	switch {
	case c.body != "":
		return c.malformed()
	case c.server.cfg.TLS == nil:
		return refuse(protocolError, "StartTLS is not supported: the server has no certificate")
	case c.conn.secure.Load():
		return refuse(operationsError, "TLS is already on")
	case c.conn.hasCalls() || c.conn.in.Buffered() > 0: // what was sent in the clear stays in the clear
		return refuse(operationsError, "TLS cannot start while other requests are outstanding")
	}
	return nil
}
