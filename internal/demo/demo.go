// Package demo fills a new directory with a small organisation that has every kind
// of administrator, and writes a guide to it. It uses only what any client could,
// and the guide reports what the directory really answers.
package demo

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory"
)

// Suffix and Password are what to give directory.Init. Every person has this
// password, so a demo must not be reachable from another machine.
const (
	Suffix   = "dc=example,dc=com"
	Password = "ambit-demo-password"
)

// Organisation is a directory that has been filled.
type Organisation struct {
	directory *directory.Directory
	key       string // the service user's
}

// Populate adds the organisation to d, which is fresh from directory.Init.
func Populate(ctx context.Context, d *directory.Directory) (*Organisation, error) {
	owner := d.Owner()
	defer owner.Close()
	for _, entry := range entries() {
		if err := d.Add(ctx, owner, entry); err != nil {
			return nil, fmt.Errorf("adding %s: %w", entry.DN, err)
		}
	}
	err := d.Modify(ctx, owner, directory.ModifyRequest{DN: wiki.dn(), Changes: []directory.Change{
		{Op: directory.ChangeReplace, Attribute: attribute("ambitServiceUser", "TRUE")},
	}})
	if err != nil {
		return nil, fmt.Errorf("making %s a service user: %w", wiki.uid, err)
	}
	key, err := d.SetPassword(ctx, owner, directory.PasswordRequest{Account: wiki.dn()})
	if err != nil {
		return nil, fmt.Errorf("generating the key of %s: %w", wiki.uid, err)
	}
	return &Organisation{directory: d, key: key}, nil
}

func entries() (all []directory.AddRequest) {
	for _, path := range domains {
		all = append(all, entry(path, "domain"))
	}
	for _, path := range units {
		all = append(all, entry(path, "organizationalUnit"))
	}
	for _, a := range accounts {
		all = append(all, a.entry())
	}
	for _, g := range groups {
		all = append(all, entry(g.path, "groupOfNames", attribute("member", dns(g.members)...)))
	}
	return all
}

type group struct {
	path    string
	members []string
}

type account struct {
	uid, in     string
	name, title string
	level       int
	privileges  []string
	domains     []string // in scope beside its own
	service     bool
	about       string // if set, the guide lists the account
}

func (a account) path() string { return "uid=" + a.uid + "," + a.in }

func (a account) dn() string { return dn(a.path()) }

func (a account) entry() directory.AddRequest {
	given, family, _ := strings.Cut(a.name, " ")
	attributes := []directory.Attribute{
		attribute("cn", a.name), attribute("givenName", given), attribute("sn", family),
		attribute("title", a.title), attribute("mail", a.uid+"@example.com"),
	}
	if !a.service {
		attributes = append(attributes, attribute("userPassword", Password))
	}
	if a.privileges != nil {
		attributes = append(attributes, attribute("ambitPrivilege", a.privileges...), attribute("ambitLevel", strconv.Itoa(a.level)))
	}
	if a.domains != nil {
		attributes = append(attributes, attribute("ambitDomainScope", dns(a.domains)...))
	}
	return entry(a.path(), "inetOrgPerson", attributes...)
}

func entry(path, class string, more ...directory.Attribute) directory.AddRequest {
	rdn, _, _ := strings.Cut(path, ",")
	name, value, _ := strings.Cut(rdn, "=")
	return directory.AddRequest{
		DN:         dn(path),
		Attributes: append([]directory.Attribute{attribute("objectClass", class), attribute(name, value)}, more...),
	}
}

func attribute(name string, values ...string) directory.Attribute {
	return directory.Attribute{Name: name, Values: values}
}

func dn(path string) string { return path + "," + Suffix }

func dns(paths []string) (all []string) {
	for _, path := range paths {
		all = append(all, dn(path))
	}
	return all
}

func with(privileges []string, more ...string) []string { return slices.Concat(privileges, more) }
