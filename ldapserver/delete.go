package ldapserver

import (
	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
)

func (c *call) delete(m *gldap.DeleteMessage) error {
	request := directory.DeleteRequest{DN: m.DN, Subtree: c.controls.treeDelete}
	return c.conditionally(&request.Conditions, func() error { return c.server.dir.Delete(c.ctx, c.caller, request) })
}
