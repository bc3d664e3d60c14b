package upstream

import (
	"context"
	"errors"
	"slices"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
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
		return s.lookups.use(ctx, func(conn *conn) error {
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
	if name.Path != "" {
		e, err := c.entry(name.Path+","+base, c.root.id)
		if ldap.IsErrorAnyOf(err, ldap.LDAPResultNoSuchObject, ldap.LDAPResultInvalidDNSyntax, ldap.LDAPResultReferral) || err == nil && len(e.Attributes) == 0 {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		return c.root.object(e)
	}
	if name.Principal != "" && c.root.dialect == activeDirectory {
		if o, err := c.account(base, "(userPrincipalName="+ldap.EscapeFilter(name.Principal)+")"); o != nil || err != nil {
			return o, err
		}
	}
	if name.Logon == "" {
		return nil, nil
	}
	return c.account(base, "("+c.root.logonName+"="+ldap.EscapeFilter(name.Logon)+")")
}

// account returns the account that matches a filter, or nil unless there is exactly one.
func (c *conn) account(base, filter string) (*Object, error) {
	found, err := c.objects(base, "(&"+c.root.accounts+filter+")", c.root.attributes)
	if err != nil || len(found) != 1 {
		return nil, err
	}
	return found[0], nil
}

func (s *server) account(ctx context.Context, id uuid.UUID) (o *Object, d *dialect, err error) {
	err = s.lookups.use(ctx, func(c *conn) (err error) {
		d = c.root.dialect
		o, err = c.account(s.config.BaseDN, d.withID(id))
		return err
	})
	return o, d, err
}

// Authenticate checks the password of the account with a GUID, and returns the
// account as it is now, without parent or references. One that is gone, or is
// outside the base, takes the same requests and gets the same answer as a wrong password.
// A password that is right but must be changed gives both the account and a Refusal.
func (c *Client) Authenticate(ctx context.Context, id uuid.UUID, password string) (o *Object, err error) {
	// A server may hang up on a huge request, which would look like an outage.
	if password == "" || len(password) > credential.MaxPasswordBytes {
		return nil, &Refusal{WrongPassword}
	}
	err = c.call(ctx, "bind", func(s *server) (err error) {
		o, err = s.authenticate(ctx, id, password)
		return err
	})
	return o, err
}

func (s *server) authenticate(ctx context.Context, id uuid.UUID, password string) (*Object, error) {
	before, _, err := s.account(ctx, id)
	if err != nil {
		return nil, err
	}
	// What was typed for an unknown name may be the password of something else, so it stays here.
	name, secret := "cn="+uuid.NewString()+","+s.config.BaseDN, uuid.NewString()
	if before != nil {
		name, secret = before.DN, password
	}
	verdict := s.binds.use(ctx, func(c *conn) error { return c.bind(name, secret) })
	if r, _ := errors.AsType[*Refusal](verdict); verdict != nil && (r == nil || r.Code != MustChange && r.Code != PasswordExpired) {
		return nil, verdict
	}
	// A bind goes by name, and the name may have passed to another account meanwhile.
	after, _, err := s.account(ctx, id)
	if err != nil {
		return nil, err
	}
	if before == nil || after == nil || after.DN != before.DN {
		return nil, &Refusal{WrongPassword}
	}
	return after, verdict
}

// ChangePassword makes a user's own change, under the upstream's policy. The lookup account needs no right for it.
func (c *Client) ChangePassword(ctx context.Context, id uuid.UUID, old, fresh string) error {
	if old == "" || fresh == "" {
		return &Refusal{WrongPassword}
	}
	return c.call(ctx, "password", func(s *server) error {
		o, d, err := s.account(ctx, id)
		if err != nil {
			return err
		} else if o == nil {
			return &Refusal{WrongPassword}
		}
		// A change must not be sent twice, so it gets a connection that is known to be alive.
		dial, change := s.dial, (*conn).modifyPassword
		if d == activeDirectory {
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
	return changeRefusal(c.Modify(request))
}

func (c *conn) modifyPassword(dn, old, fresh string) error {
	if err := c.bind(dn, old); err != nil {
		return err
	}
	_, err := c.PasswordModify(ldap.NewPasswordModifyRequest("", old, fresh))
	return changeRefusal(err)
}

// Branch is one account with what it takes to place it.
type Branch struct {
	Domain  Domain
	Objects []*Object              // the containers down to the account, then the account, without references
	Groups  map[string][]uuid.UUID // the groups that list it, by member attribute
}

// Branch reads the surroundings of an account that Authenticate returned.
func (c *Client) Branch(ctx context.Context, account *Object) (b Branch, err error) {
	name, err := ldap.ParseDN(account.DN)
	if err != nil || !c.base.AncestorOfFold(name) {
		return b, errors.New("the account is not below the base")
	}
	err = c.call(ctx, "lookup", func(s *server) error {
		return s.lookups.use(ctx, func(conn *conn) (err error) {
			if b.Domain, err = conn.readDomain(); err != nil {
				return err
			}
			if b.Objects, err = conn.pathTo(account, name, len(c.base.RDNs)); err != nil {
				return err
			}
			b.Groups, err = conn.groupsOf(c.config.BaseDN, account)
			return err
		})
	})
	return b, err
}

func (c *conn) pathTo(account *Object, name *ldap.DN, baseDepth int) (path []*Object, err error) {
	var parent uuid.UUID
	for i := len(name.RDNs) - baseDepth - 1; i > 0; i-- {
		e, err := c.entry((&ldap.DN{RDNs: name.RDNs[i:]}).String(), c.root.attributes...)
		if err != nil {
			return nil, err
		}
		o, err := c.root.object(e)
		if err != nil {
			return nil, err
		}
		o.Parent, parent = parent, o.ID
		path = append(path, o)
	}
	leaf := *account
	leaf.Parent = parent
	return slices.Concat(path, []*Object{&leaf}), nil
}

func (c *conn) groupsOf(base string, account *Object) (map[string][]uuid.UUID, error) {
	listed := map[string]string{"member": account.DN}
	if c.root.dialect == plainLDAP {
		listed["uniqueMember"], listed["memberUid"] = account.DN, account.Value("uid")
	}
	groups := map[string][]uuid.UUID{}
	for attribute, value := range listed {
		found, err := c.objects(base, "(&"+c.root.groups+"("+attribute+"="+ldap.EscapeFilter(value)+"))", []string{c.root.id})
		if err != nil {
			return nil, err
		}
		for _, group := range found {
			groups[attribute] = append(groups[attribute], group.ID)
		}
	}
	return groups, nil
}
