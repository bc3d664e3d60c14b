package ldapserver

import (
	"strings"

	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
)

func (c *call) add(m *gldap.AddMessage) error {
	request := directory.AddRequest{DN: m.DN, Attributes: make([]directory.Attribute, len(m.Attributes))}
	for i, a := range m.Attributes {
		request.Attributes[i] = directory.Attribute{Name: a.Type, Values: a.Vals}
		c.unicodePwd = c.unicodePwd || strings.EqualFold(a.Type, unicodePwd)
		if err := c.conn.checkValues(request.Attributes[i]); err != nil {
			return err
		}
	}
	return c.conditionally(&request.Conditions, func() error { return c.server.dir.Add(c.ctx, c.caller, request) })
}
