package ldapserver

import (
	"strings"

	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

func (c *call) modify(m *gldap.ModifyMessage) error {
	request := directory.ModifyRequest{DN: m.DN, Changes: make([]directory.Change, len(m.Changes)), Permissive: c.controls.permissive}
	for i, change := range m.Changes {
		if change.Operation < 0 || change.Operation > int64(directory.ChangeIncrement) {
			return refuse(protocolError, "unknown modify operation %d", change.Operation)
		}
		values, ok := splitValues(change.Modification.Vals)
		if !ok {
			return c.malformed()
		}
		attribute := directory.Attribute{Name: change.Modification.Type, Values: values}
		if err := c.conn.checkValues(attribute); err != nil {
			return err
		}
		c.unicodePwd = c.unicodePwd || strings.EqualFold(attribute.Name, unicodePwd)
		request.Changes[i] = directory.Change{Op: directory.ChangeOp(change.Operation), Attribute: attribute}
	}
	return c.conditionally(&request.Conditions, func() error { return c.server.dir.Modify(c.ctx, c.caller, request) })
}

// splitValues decodes what gldap gives as a change's values: one string, the BER content of their set.
func splitValues(sets []string) (values []string, ok bool) {
	if len(sets) != 1 {
		return nil, false
	}
	r := ber.NewReader(sets[0])
	for r.More() {
		values = append(values, r.Read(ber.OctetString))
	}
	return values, !r.Failed()
}
