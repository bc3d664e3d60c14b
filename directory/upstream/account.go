package upstream

import (
	"context"
	"errors"
	"slices"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"example.com/ambit/directory/credential"
)

// Name is a way to an account whose GUID is not known. The first field that finds one decides.
type Name struct {
	Path      string // its DN without the base
	Principal string // its userPrincipalName
	Logon     string // its sAMAccountName or uid
}

// Find returns the GUID of the one account below the base that has a name, or zero.
func (c *Client) Find(ctx context.Context, name Name) (id uuid.UUID, err error) {
	err = c.call(ctx, "lookup", func(s *server) error {
		return s.lookUp(ctx, func(conn *conn) error {
			o, err := conn.named(c.config.BaseDN, name)
			if o != nil {
				id = o.ID
			}
			return err
		})
	})
	return id, err
}

func (c *conn) named(base string, name Name) (*Object, error) {
	id := []string{c.root.id}
	if name.Path != "" {
		return c.objectAt(name.Path+","+base, anyEntry, id)
	}
	if name.Principal != "" && c.root.dialect == activeDirectory {
		if o, err := c.account(base, "(userPrincipalName="+ldap.EscapeFilter(name.Principal)+")", id); o != nil || err != nil {
			return o, err
		}
	}
	if name.Logon == "" {
		return nil, nil
	}
	return c.account(base, "("+c.root.logonName+"="+ldap.EscapeFilter(name.Logon)+")", id)
}

// account returns the account that matches a filter, or nil unless there is exactly one.
func (c *conn) account(base, filter string, attributes []string) (*Object, error) {
	found, err := c.objects(base, "(&"+c.root.accounts+filter+")", attributes)
	if err != nil || len(found) != 1 {
		return nil, err
	}
	return found[0], nil
}

// locate returns the account with a GUID, or nil. It looks at a DN first, if one is given, since that needs no index.
func (c *conn) locate(base string, id uuid.UUID, dn string, attributes []string) (*Object, error) {
	if dn != "" {
		if o, err := c.objectAt(dn, "(&"+c.root.accounts+c.root.withID(id)+")", attributes); o != nil || err != nil {
			return o, err
		}
	}
	if id == uuid.Nil {
		return nil, nil
	}
	return c.account(base, c.root.withID(id), attributes)
}

// attributes returns all that is read of an object, references aside.
func (c *conn) attributes(config *Config, more ...string) []string {
	return slices.Concat(c.root.attributes, config.Attributes, more)
}

// Authenticate checks the password of the account with a GUID, and returns the
// account as it is now, without parent or references. One that is gone, or is
// outside the base, gets the same answer as a wrong password. A password that is
// right but must be changed gives both the account and a Refusal.
//
// The password goes to a second server only if the first has said that it could not check it.
func (c *Client) Authenticate(ctx context.Context, id uuid.UUID, password string) (o *Object, err error) {
	return c.AuthenticateAt(ctx, id, "", password)
}

// AuthenticateAt is Authenticate for an account that was last seen at a path, which is its DN without
// the base. Of such an account it reads only the state.
func (c *Client) AuthenticateAt(ctx context.Context, id uuid.UUID, path, password string) (o *Object, err error) {
	// A server may hang up on a huge request, which would look like an outage.
	if password == "" || len(password) > credential.MaxPasswordBytes {
		return nil, &Refusal{WrongPassword}
	}
	err = c.call(ctx, "bind", func(s *server) (err error) {
		o, err = s.authenticate(ctx, id, path, password)
		return err
	})
	return o, err
}

func (s *server) authenticate(ctx context.Context, id uuid.UUID, path, password string) (*Object, error) {
	base, dn := s.config.BaseDN, ""
	if path != "" {
		dn = path + "," + base
	}
	var before, after *Object
	var name string
	if err := s.lookUp(ctx, func(c *conn) (err error) {
		if before, err = c.locate(base, id, dn, []string{c.root.id, c.root.logonName}); before != nil {
			name, err = c.bindName(before)
		}
		return err
	}); err != nil {
		return nil, err
	}
	if before == nil {
		// It takes as long as a wrong password. What was typed may be the password of something else, so it stays here.
		err := s.bindOnce(ctx, "cn="+uuid.NewString()+","+base, uuid.NewString())
		if err != nil && !isRefusal(err) {
			return nil, err
		} else if id == uuid.Nil {
			return nil, &Refusal{WrongPassword}
		}
		return nil, errAbsent
	}
	verdict := s.bindOnce(ctx, name, password)
	if r, _ := errors.AsType[*Refusal](verdict); verdict != nil && (r == nil || r.Code != MustChange && r.Code != PasswordExpired) {
		return nil, verdict
	}
	// A bind goes by name, and the name may have passed to another account meanwhile.
	if err := s.lookUp(ctx, func(c *conn) (err error) {
		wanted := slices.Concat(c.root.state, s.config.Attributes) // which may give a plain server a state too
		if path == "" {
			wanted = c.attributes(s.config, passwordVersion)
		}
		after, err = c.locate(base, id, before.DN, wanted)
		return err
	}); err != nil {
		return nil, final{err}
	}
	if after == nil || after.DN != before.DN || after.Value(activeDirectory.logonName) != before.Value(activeDirectory.logonName) && name != before.DN {
		return nil, &Refusal{WrongPassword}
	}
	return after, verdict
}

// maxBindDN is the longest DN that Active Directory takes in a simple bind.
const maxBindDN = 255

// bindName returns the DN, or NETBIOS\name where that is too long.
func (c *conn) bindName(account *Object) (string, error) {
	logon := account.Value(c.root.logonName)
	if c.root.dialect != activeDirectory || len(account.DN) <= maxBindDN || logon == "" {
		return account.DN, nil
	}
	domain, err := c.readDomain()
	if domain.NetBIOSName == "" {
		return account.DN, err
	}
	return domain.NetBIOSName + `\` + logon, err
}
