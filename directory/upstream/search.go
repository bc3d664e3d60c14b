package upstream

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// pageSize is within the default limits of Active Directory (1,000) and OpenLDAP (500).
const pageSize = 500

const (
	capabilityActiveDirectory = "1.2.840.113556.1.4.800"
	anyEntry                  = "(objectClass=*)"
)

type rootDSE struct {
	*dialect
	service       string // tells apart the controllers behind one URL
	domain        string // DN
	configuration string // DN
}

func (c *conn) readRoot() error {
	e, err := c.entry("", "supportedCapabilities", "dsServiceName", "defaultNamingContext", "configurationNamingContext")
	if err != nil {
		return fmt.Errorf("reading the root DSE: %w", err)
	}
	c.root = rootDSE{
		dialect: plainLDAP, service: e.GetEqualFoldAttributeValue("dsServiceName"),
		domain:        e.GetEqualFoldAttributeValue("defaultNamingContext"),
		configuration: e.GetEqualFoldAttributeValue("configurationNamingContext"),
	}
	if slices.Contains(e.GetEqualFoldAttributeValues("supportedCapabilities"), capabilityActiveDirectory) {
		c.root.dialect = activeDirectory
	}
	return nil
}

// entry reads one entry. One that is hidden comes back empty.
func (c *conn) entry(dn string, attributes ...string) (*ldap.Entry, error) {
	result, err := c.Search(&ldap.SearchRequest{BaseDN: dn, Filter: anyEntry, Attributes: attributes})
	if err != nil || len(result.Entries) == 0 {
		return &ldap.Entry{DN: dn}, err
	}
	return result.Entries[0], nil
}

// search goes through a subtree by pages. A result that a limit cut short is an error.
func (c *conn) search(base, filter string, attributes []string, visit func(*ldap.Entry) error) error {
	paging := ldap.NewControlPaging(pageSize)
	request := &ldap.SearchRequest{
		BaseDN: base, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: attributes, Controls: []ldap.Control{paging},
	}
	for {
		page, err := c.Search(request)
		if err != nil {
			return fmt.Errorf("searching %s: %w", base, err)
		}
		for _, e := range page.Entries {
			if err := c.completeRanges(e); err != nil {
				return err
			}
			if err := visit(e); err != nil {
				return err
			}
		}
		next, ok := ldap.FindControl(page.Controls, ldap.ControlTypePaging).(*ldap.ControlPaging)
		if !ok || len(next.Cookie) == 0 {
			return nil
		}
		paging.SetCookie(next.Cookie)
	}
}

// objects returns what matches a filter below the base, and never the base itself.
func (c *conn) objects(base, filter string, attributes []string) (found []*Object, err error) {
	baseKey, _ := nameKeys(base)
	err = c.search(base, filter, attributes, func(e *ldap.Entry) error {
		if key, _ := nameKeys(e.DN); key == baseKey {
			return nil
		}
		o, err := c.root.object(e)
		found = append(found, o)
		return err
	})
	return found, err
}

// completeRanges fetches the rest of each attribute that came as "member;range=0-1499".
func (c *conn) completeRanges(e *ldap.Entry) error {
	for _, a := range e.Attributes {
		name, span, ranged := strings.Cut(strings.ToLower(a.Name), ";range=")
		for ranged && !strings.HasSuffix(span, "*") {
			next := name + ";range=" + strconv.Itoa(len(a.Values)) + "-"
			more, err := c.entry(e.DN, next+"*")
			if err != nil {
				return fmt.Errorf("reading the %s values of %s: %w", name, e.DN, err)
			}
			i := slices.IndexFunc(more.Attributes, func(a *ldap.EntryAttribute) bool {
				return strings.HasPrefix(strings.ToLower(a.Name), next) && len(a.Values) > 0
			})
			if i < 0 {
				return fmt.Errorf("the %s values of %s ended before their last range", name, e.DN)
			}
			span, a.Values = more.Attributes[i].Name, append(a.Values, more.Attributes[i].Values...)
		}
		a.Name = name
	}
	return nil
}

// Domain is what an upstream calls itself. A plain LDAP server has no names.
type Domain struct {
	ActiveDirectory bool
	UPNSuffixes     []string // the DNS name first
	NetBIOSName     string
}

func (c *conn) readDomain() (Domain, error) {
	d := Domain{ActiveDirectory: c.root.dialect == activeDirectory}
	if !d.ActiveDirectory || c.root.configuration == "" {
		return d, nil
	}
	var alternatives []string
	err := c.search("CN=Partitions,"+c.root.configuration,
		"(|(objectClass=crossRefContainer)(nCName="+ldap.EscapeFilter(c.root.domain)+"))",
		[]string{"uPNSuffixes", "dnsRoot", "nETBIOSName"},
		func(e *ldap.Entry) error {
			alternatives = append(alternatives, e.GetEqualFoldAttributeValues("uPNSuffixes")...)
			if name := e.GetEqualFoldAttributeValue("nETBIOSName"); name != "" {
				d.NetBIOSName, d.UPNSuffixes = name, e.GetEqualFoldAttributeValues("dnsRoot")
			}
			return nil
		})
	d.UPNSuffixes = append(d.UPNSuffixes, alternatives...)
	if ldap.IsErrorAnyOf(err, ldap.LDAPResultNoSuchObject, ldap.LDAPResultInsufficientAccessRights) {
		err = nil // hidden from the lookup account: the names can be set by hand
	}
	return d, err
}
