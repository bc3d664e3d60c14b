package ldapserver

import "github.com/jimlambrt/gldap"

// endWith packs an Unbind for gldap, whose loop ends on it. Nothing can refuse
// an Unbind: no limit, no control and no stray content.
func (f *front) endWith(c *call) (err error) {
	c.body = ""
	c.large.Release()
	f.unbind = true
	f.envelope, err = c.server.router.pack(c)
	return err
}

func (c *call) unbind(*gldap.UnbindMessage) error {
	c.conn.cancelSearches()
	return nil
}
