package ldapserver

import (
	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/internal/ber"
)

const tagSimpleAuthentication = ber.Context

// beginBind waits for the requests before a Bind and holds back those after it.
// The identity goes first, so that a Bind that fails in any way leaves none.
func (c *connection) beginBind() {
	c.rebinding.Store(true)
	c.awaitCalls()
	c.rebinding.Store(false)
	c.binding = true
	c.dropCaller()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.paging.open = nil
}

// dropCaller makes the connection anonymous. It runs outside any call, so it guards itself.
func (c *connection) dropCaller() {
	defer func() {
		if cause := recover(); cause != nil {
			c.server.panicked(cause)
		}
	}()
	c.caller.Swap(nil).Close()
}

// checkBindMethod refuses the binds that gldap cannot decode. It returns one
// with an API key, whose whole check costs less than gldap's decoder would.
func (c *call) checkBindMethod() (byKey *gldap.SimpleBindMessage, err error) {
	r := ber.NewReader(c.body)
	version, name := r.Int(ber.Integer), r.Read(ber.OctetString)
	method, password := r.Next()
	switch {
	case r.Failed() || r.More(): // with a fourth element, gldap would drop the password
		return nil, c.malformed()
	case version != 3:
		return nil, refuse(protocolError, "LDAP version %d is not supported; use version 3", version)
	case method != tagSimpleAuthentication:
		return nil, refuse(authMethodNotSupported, "only simple binds are supported, not SASL")
	case credential.LooksLikeKey(password):
		return &gldap.SimpleBindMessage{UserName: name, Password: gldap.Password(password)}, nil
	}
	return nil, nil
}

func (c *call) bind(m *gldap.SimpleBindMessage) error {
	if m.Password == "" {
		if m.UserName == "" {
			return nil
		}
		return refuse(unwillingToPerform, "a bind with a name needs a password")
	}
	if err := c.conn.checkConfidential(); err != nil {
		return err
	}
	if m.UserName == "" {
		return refuse(invalidCredentials, "a bind with a password needs a name")
	}
	caller, err := c.server.dir.Bind(c.ctx, directory.BindRequest{
		Name:     m.UserName,
		Password: string(m.Password),
		Origin:   c.conn.origin(),
		// Only a client that sends the control learns that it must change the password.
		AcceptMustChange: c.controls.passwordPolicy,
	})
	if err == nil {
		c.caller = caller
		c.conn.caller.Store(caller)
	}
	return err
}
