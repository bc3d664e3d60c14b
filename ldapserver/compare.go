package ldapserver

import (
	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

func (c *call) compare() (err error) {
	r := ber.NewReader(c.body)
	request := directory.CompareRequest{DN: r.Read(ber.OctetString)}
	assertion := r.Enter(ber.Sequence)
	request.Attribute, request.Value = assertion.Read(ber.OctetString), assertion.Read(ber.OctetString)
	if assertion.Failed() {
		return c.malformed()
	}
	if request.Assertion, err = c.assertion(); err != nil {
		return err
	}
	holds, err := c.server.dir.Compare(c.ctx, c.caller, request)
	c.reply.code = compareFalse
	if holds {
		c.reply.code = compareTrue
	}
	return err
}
