package apiclient

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/api"
)

// Kind is a kind of entry that has short names.
type Kind struct {
	Noun   string
	Filter string // matches the entries of the kind
	Naming string // the attribute that names a new one
}

// The kinds.
var (
	Account = Kind{"account", "(|(objectClass=person)(objectClass=user)(objectClass=account)(objectClass=posixAccount))", "uid"}
	Group   = Kind{"group", "(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup)(objectClass=group))", "cn"}
	OU      = Kind{"OU", "(|(objectClass=organizationalUnit)(objectClass=container))", "ou"}
	Domain  = Kind{"domain", "(objectClass=domain)", "dc"}
)

// IsDN tells a DN from a short name.
func IsDN(name string) bool { return strings.Contains(name, "=") }

// Find returns the DN of the one entry, of one of the kinds or with none of any,
// that a name stands for. That is a DN, with or without the suffix; an account's
// bind name; a domain's name; or NAME or NAME@DOMAIN of a group or an OU.
func (c *Client) Find(ctx context.Context, name string, kinds ...Kind) (string, error) {
	if strings.TrimSpace(name) == "" {
		return "", errors.New("a name is empty")
	}
	find := c.findShort
	if IsDN(name) {
		find = c.findDN
	}
	found, err := find(ctx, name, kinds)
	switch {
	case err != nil:
		return "", err
	case len(found) == 0:
		return "", notFound(name, kinds)
	case len(found) > 1:
		slices.Sort(found)
		return "", fmt.Errorf("%q names %d entries; give a DN:\n  %s", name, len(found), strings.Join(found, "\n  "))
	}
	return found[0], nil
}

func notFound(name string, kinds []Kind) error {
	what, hint := "entry", ""
	for i, kind := range kinds {
		if i == 0 {
			what = kind.Noun
		} else {
			what += " or " + kind.Noun
		}
	}
	if (len(kinds) == 0 || slices.Contains(kinds, Account)) && !strings.ContainsAny(name, `=@\`) {
		hint = fmt.Sprintf("\nhint: an account outside the default domain is %s@DOMAIN", name)
	}
	return fmt.Errorf("there is no %s %q that you can see%s", what, name, hint)
}

// WithSuffix completes a DN that was written without the suffix.
func (c *Client) WithSuffix(ctx context.Context, name string) (string, error) {
	info, err := c.Info(ctx)
	if err != nil {
		return "", err
	}
	suffix, err := ldap.ParseDN(info.Suffix)
	if err != nil {
		return "", err
	}
	// What does not parse goes to the server as it is, which says what is wrong.
	if parsed, err := ldap.ParseDN(name); err == nil && !suffix.EqualFold(parsed) && !suffix.AncestorOfFold(parsed) {
		name += "," + info.Suffix
	}
	return name, nil
}

func (c *Client) findDN(ctx context.Context, name string, kinds []Kind) ([]string, error) {
	name, err := c.WithSuffix(ctx, name)
	if err != nil {
		return nil, err
	}
	if len(kinds) == 0 {
		return c.resolve(ctx, name)
	}
	filter := ""
	for _, kind := range kinds {
		filter += kind.Filter
	}
	return c.matching(ctx, name, "base", "(|"+filter+")")
}

func (c *Client) findShort(ctx context.Context, name string, kinds []Kind) (all []string, err error) {
	if len(kinds) == 0 {
		kinds = []Kind{Account, Group, OU, Domain}
	}
	for _, kind := range kinds {
		found, err := c.named(ctx, name, kind)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// named lists the entries of one kind that have a short name. An empty base is the suffix.
func (c *Client) named(ctx context.Context, name string, kind Kind) ([]string, error) {
	base, scope := "", "sub"
	switch short, domain := CutDomain(name); {
	case kind == Account:
		return c.resolve(ctx, name)
	case kind == Domain:
		scope = "one"
	case domain != "":
		domains, err := c.named(ctx, domain, Domain)
		if len(domains) == 0 {
			return nil, err
		}
		base, name = domains[0], short
	}
	return c.matching(ctx, base, scope, fmt.Sprintf("(&%s(%s=%s))", kind.Filter, kind.Naming, ldap.EscapeFilter(name)))
}

// CutDomain splits NAME@DOMAIN. The domain is empty if there is none.
func CutDomain(name string) (short, domain string) {
	if at := strings.LastIndexByte(name, '@'); at > 0 && at < len(name)-1 {
		return name[:at], name[at+1:]
	}
	return name, ""
}

func (c *Client) resolve(ctx context.Context, name string) ([]string, error) {
	var reply api.Named
	if err := c.Get(ctx, "/resolve", url.Values{"name": {name}}, &reply); err != nil {
		return nil, unlessAbsent(err)
	}
	return []string{reply.DN}, nil
}

func (c *Client) matching(ctx context.Context, base, scope, filter string) (dns []string, err error) {
	entries, err := c.Search(ctx, api.Search{Base: base, Scope: scope, Filter: filter, Attributes: []string{"1.1"}})
	for _, e := range entries {
		dns = append(dns, e.DN)
	}
	return dns, unlessAbsent(err)
}

func unlessAbsent(err error) error {
	if Status(err) == http.StatusNotFound {
		return nil
	}
	return err
}
