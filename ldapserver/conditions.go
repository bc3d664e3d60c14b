package ldapserver

import (
	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/ber"
)

const (
	oidAssertion = "1.3.6.1.1.12"
	oidPreRead   = "1.3.6.1.1.13.1"
	oidPostRead  = "1.3.6.1.1.13.2"
)

// assertion decodes the filter of RFC 4528's control, or returns nil if there is none.
func (c *call) assertion() (*filter.Filter, error) {
	if c.controls.assertion == "" {
		return nil, nil
	}
	r, f := ber.NewReader(c.controls.assertion), new(filter.Filter)
	decoder := filterDecoder{server: c.server}
	if err := decoder.decode(&r, f, 1); err != nil {
		return nil, err
	}
	if r.Failed() || r.More() {
		return nil, errMalformedFilter
	}
	return f, nil
}

// readback decodes the attribute list of one of RFC 4527's controls, or returns nil if there is none.
func (c *call) readback(encoding string) (*directory.Readback, error) {
	if encoding == "" {
		return nil, nil
	}
	r := ber.NewReader(encoding)
	names, err := c.decodeAttributeList(r.Enter(ber.Sequence))
	return &directory.Readback{Attributes: names}, err
}

// conditionally runs a write under the request's assertion, and adds the entries that were asked for to the reply.
func (c *call) conditionally(conditions *directory.Conditions, write func() error) (err error) {
	conditions.NoOp = c.controls.noOp
	if conditions.Assertion, err = c.assertion(); err != nil {
		return err
	}
	if conditions.Before, err = c.readback(c.controls.preRead); err != nil {
		return err
	}
	if conditions.After, err = c.readback(c.controls.postRead); err != nil {
		return err
	}
	if err := write(); err != nil {
		return err
	}
	c.replyWithEntry(oidPreRead, conditions.Before)
	c.replyWithEntry(oidPostRead, conditions.After)
	return nil
}

func (c *call) replyWithEntry(oid string, read *directory.Readback) {
	if read != nil && read.Entry != nil {
		c.reply.controls = append(c.reply.controls, replyControl{oid, appendEntryBody(nil, read.Entry, attributesLength(read.Entry))})
	}
}
