package upstream

import (
	"context"
	"errors"
	"slices"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"
)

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
		return s.lookUp(ctx, func(conn *conn) (err error) {
			if b.Domain, err = conn.readDomain(); err != nil {
				return err
			}
			if b.Objects, err = conn.pathTo(&c.config, account, name, len(c.base.RDNs)); err != nil {
				return err
			}
			b.Groups, err = conn.groupsOf(c.config.BaseDN, account)
			return err
		})
	})
	return b, err
}

func (c *conn) pathTo(config *Config, account *Object, name *ldap.DN, baseDepth int) (path []*Object, err error) {
	var parent uuid.UUID
	for i := len(name.RDNs) - baseDepth - 1; i > 0; i-- {
		e, err := c.entry((&ldap.DN{RDNs: name.RDNs[i:]}).String(), anyEntry, c.attributes(config)...)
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
