package upstream

import (
	"cmp"
	"context"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/internal/ber"
)

// ChangePassword makes a user's own change, under the upstream's policy. The lookup account needs no right for it.
func (c *Client) ChangePassword(ctx context.Context, id uuid.UUID, old, fresh string) error {
	if old == "" || fresh == "" {
		return &Refusal{WrongPassword}
	}
	return c.call(ctx, "password", func(s *server) error {
		var o *Object
		err := s.lookUp(ctx, func(conn *conn) (err error) {
			o, err = conn.locate(c.config.BaseDN, id, "", []string{conn.root.id})
			return err
		})
		if err != nil || o == nil {
			return cmp.Or(err, errAbsent)
		}
		// A change must not be sent twice, so it gets a connection that is known to be alive.
		dial, change := s.dial, (*conn).modifyPassword
		if o.IsActiveDirectory() {
			dial, change = s.dialLookup, (*conn).swapUnicodePassword
		}
		conn, err := dial(ctx)
		if err != nil {
			return err
		}
		defer conn.close()
		return change(conn, o.DN, old, fresh)
	})
}

func (c *conn) swapUnicodePassword(dn, old, fresh string) error {
	request := ldap.NewModifyRequest(dn, nil)
	request.Delete("unicodePwd", []string{ad.EncodePassword(old)})
	request.Add("unicodePwd", []string{ad.EncodePassword(fresh)})
	return changeRefusal(c.modify(request))
}

func (c *conn) modifyPassword(dn, old, fresh string) error {
	if err := c.bind(dn, old); err != nil {
		return err
	}
	const oidPasswordModify = "1.3.6.1.4.1.4203.1.11.1"
	return changeRefusal(c.extended(oidPasswordModify, element(ber.Sequence, ber.Append(nil, ber.Context|1, old), ber.Append(nil, ber.Context|2, fresh))))
}
