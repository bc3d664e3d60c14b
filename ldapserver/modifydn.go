package ldapserver

import (
	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

func (c *call) modifyDN() error {
	r := ber.NewReader(c.body)
	request := directory.RenameRequest{
		DN:           r.Read(ber.OctetString),
		NewRDN:       r.Read(ber.OctetString),
		DeleteOldRDN: r.Bool(ber.Boolean),
	}
	parent, moves := r.Optional(ber.Context)
	if r.Failed() || r.More() { // a new parent under another tag must not become a rename in place
		return c.malformed()
	}
	if moves && parent == "" {
		return refuse(affectsMultipleDSAs, "an entry cannot move out of the suffix")
	}
	request.NewParent = parent
	return c.conditionally(&request.Conditions, func() error { return c.server.dir.Rename(c.ctx, c.caller, request) })
}
