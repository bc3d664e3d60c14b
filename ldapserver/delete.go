package ldapserver

import (
	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
)

func (c *call) delete(m *gldap.DeleteMessage) error {
	return c.server.dir.Delete(c.ctx, c.caller, directory.DeleteRequest{DN: m.DN})
}
