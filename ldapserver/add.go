package ldapserver

import (
	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
)

func (c *call) add(m *gldap.AddMessage) error {
	request := directory.AddRequest{DN: m.DN, Attributes: make([]directory.Attribute, len(m.Attributes))}
	for i, a := range m.Attributes {
		request.Attributes[i] = directory.Attribute{Name: a.Type, Values: a.Vals}
		if err := c.conn.checkValues(request.Attributes[i]); err != nil {
			return err
		}
	}
	return c.server.dir.Add(c.ctx, c.caller, request)
}
