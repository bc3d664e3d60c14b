package main

import (
	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/ber"
)

// begin opens an element in the queued output, and returns the mark for end.
func (c *client) begin(tag byte) (mark int) {
	c.out, mark = ber.Begin(c.out, tag)
	return mark
}

func (c *client) end(mark int) { c.out = ber.End(c.out, mark) }

func (c *client) strings(values ...string) {
	for _, value := range values {
		c.out = ber.Append(c.out, ber.OctetString, value)
	}
}

// queue appends a request of the operation, whose fields body appends.
func (c *client) queue(operation byte, body func()) {
	c.lastID++
	message := c.begin(ber.Sequence)
	c.out = ber.AppendInt(c.out, ber.Integer, c.lastID)
	request := c.begin(constructedOp | operation)
	body()
	c.end(request)
	if c.paging {
		c.pageControl()
	}
	c.end(message)
}

func (c *client) pageControl() {
	controls, control := c.begin(ber.Context|ber.Constructed), c.begin(ber.Sequence)
	c.strings(ldap.ControlTypePaging)
	value, page := c.begin(ber.OctetString), c.begin(ber.Sequence)
	c.out = ber.AppendInt(c.out, ber.Integer, pageSize)
	c.strings(c.cookie)
	for _, mark := range []int{page, value, control, controls} {
		c.end(mark)
	}
}

func (c *client) attribute(name string, values ...string) {
	attribute := c.begin(ber.Sequence)
	c.strings(name)
	set := c.begin(ber.Set)
	c.strings(values...)
	c.end(set)
	c.end(attribute)
}

func (c *client) bind(dn, password string) {
	c.queue(ldap.ApplicationBindRequest, func() {
		c.out = ber.AppendInt(c.out, ber.Integer, 3)
		c.strings(dn)
		c.out = ber.Append(c.out, ber.Context, password)
	})
}

// search asks for the attributes of the entries that match (name=value).
func (c *client) search(base string, scope int64, name, value string, attributes ...string) {
	c.queue(ldap.ApplicationSearchRequest, func() {
		c.strings(base)
		c.out = ber.AppendInt(c.out, ber.Enumerated, scope)
		c.out = ber.AppendInt(c.out, ber.Enumerated, ldap.NeverDerefAliases)
		c.out = ber.AppendInt(c.out, ber.Integer, 0)      // size limit
		c.out = ber.AppendInt(c.out, ber.Integer, 0)      // time limit
		c.out = ber.AppendBool(c.out, ber.Boolean, false) // types only
		filter := c.begin(ber.Context | ber.Constructed | ldap.FilterEqualityMatch)
		c.strings(name, value)
		c.end(filter)
		list := c.begin(ber.Sequence)
		c.strings(attributes...)
		c.end(list)
	})
}

func (c *client) modify(dn string, operation int64, name, value string) {
	c.queue(ldap.ApplicationModifyRequest, func() {
		c.strings(dn)
		changes := c.begin(ber.Sequence)
		change := c.begin(ber.Sequence)
		c.out = ber.AppendInt(c.out, ber.Enumerated, operation)
		c.attribute(name, value)
		c.end(change)
		c.end(changes)
	})
}
