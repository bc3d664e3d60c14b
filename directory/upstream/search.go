package upstream

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/ber"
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
	forest        string // DN of its first domain
	configuration string // DN
}

func (c *conn) readRoot() error {
	e, err := c.entry("", anyEntry, "supportedCapabilities", "dsServiceName",
		"defaultNamingContext", "rootDomainNamingContext", "configurationNamingContext")
	if err != nil {
		return fmt.Errorf("reading the root DSE: %w", err)
	}
	c.root = rootDSE{
		dialect: plainLDAP, service: e.value("dsServiceName"), domain: e.value("defaultNamingContext"),
		forest: e.value("rootDomainNamingContext"), configuration: e.value("configurationNamingContext"),
	}
	if slices.Contains(e.values("supportedCapabilities"), capabilityActiveDirectory) {
		c.root.dialect = activeDirectory
	}
	return nil
}

func (c *conn) ping() error {
	_, err := c.entry("", anyEntry, "supportedLDAPVersion")
	return err
}

func searchRequest(base string, scope int64, filter string, attributes []string) ([]byte, error) {
	compiled, err := ldap.CompileFilter(filter)
	if err != nil {
		return nil, err
	}
	out, request := ber.Begin(make([]byte, 0, 1024), operation|ldap.ApplicationSearchRequest)
	out = ber.AppendInt(ber.Append(out, ber.OctetString, base), ber.Enumerated, scope)
	out = ber.AppendInt(out, ber.Enumerated, ldap.NeverDerefAliases)
	out = ber.AppendInt(ber.AppendInt(out, ber.Integer, 0), ber.Integer, 0) // no limit on size or time
	out = append(ber.AppendBool(out, ber.Boolean, false), compiled.Bytes()...)
	out, list := ber.Begin(out, ber.Sequence)
	for _, name := range attributes {
		out = ber.Append(out, ber.OctetString, name)
	}
	return ber.End(ber.End(out, list), request), nil
}

// entry reads one entry. One that is hidden, or does not match, comes back empty.
func (c *conn) entry(dn, filter string, attributes ...string) (entry, error) {
	request, err := searchRequest(dn, ldap.ScopeBaseObject, filter, attributes)
	if err != nil {
		return entry{}, err
	}
	r, err := c.exchange(request)
	if err != nil || len(r.entries) == 0 {
		return entry{dn: dn}, err
	}
	return r.entries[0], nil
}

// objectAt returns the object with a DN, or nil if there is none that matches a filter.
func (c *conn) objectAt(dn, filter string, attributes []string) (*Object, error) {
	e, err := c.entry(dn, filter, attributes...)
	if ldap.IsErrorAnyOf(err, ldap.LDAPResultNoSuchObject, ldap.LDAPResultInvalidDNSyntax, ldap.LDAPResultReferral) || err == nil && len(e.attributes) == 0 {
		return nil, nil
	}
	if err == nil {
		err = c.completeRanges(e)
	}
	if err != nil {
		return nil, err
	}
	return c.root.object(e)
}

// search goes through a subtree by pages. A result that a limit cut short is an error.
func (c *conn) search(base, filter string, attributes []string, visit func(entry) error) error {
	request, err := searchRequest(base, ldap.ScopeWholeSubtree, filter, attributes)
	if err != nil {
		return err
	}
	for cookie := ""; ; {
		paging := element(ber.OctetString, element(ber.Sequence, ber.AppendInt(nil, ber.Integer, pageSize), octets(cookie)))
		page, err := c.exchange(slices.Concat(request, element(tagControls, element(ber.Sequence, octets(ldap.ControlTypePaging), paging))))
		if err != nil {
			return fmt.Errorf("searching %s: %w", base, err)
		}
		for _, e := range page.entries {
			if err := c.completeRanges(e); err != nil {
				return err
			}
			if err := visit(e); err != nil {
				return err
			}
		}
		if cookie, err = pageCookie(page.controls); cookie == "" {
			return err
		}
	}
}

// pageCookie returns "" after the last page.
func pageCookie(controls string) (cookie string, err error) {
	if controls == "" {
		return "", nil
	}
	in := ber.NewReader(controls)
	list := in.Enter(tagControls)
	for list.More() {
		control := list.Enter(ber.Sequence)
		if control.Read(ber.OctetString) != ldap.ControlTypePaging {
			continue
		}
		control.Optional(ber.Boolean)
		value := control.Enter(ber.OctetString)
		page := value.Enter(ber.Sequence)
		page.Int(ber.Integer)
		cookie = page.Read(ber.OctetString)
		if page.Failed() {
			return "", errMalformed
		}
	}
	if list.Failed() {
		return "", errMalformed
	}
	return cookie, nil
}

// objects returns what matches a filter below the base, and never the base itself.
func (c *conn) objects(base, filter string, attributes []string) (found []*Object, err error) {
	baseKey := nameKey(base)
	err = c.search(base, filter, attributes, func(e entry) error {
		if nameKey(e.dn) == baseKey {
			return nil
		}
		o, err := c.root.object(e)
		found = append(found, o)
		return err
	})
	return found, err
}

// completeRanges fetches the rest of each attribute that came as "member;range=0-1499".
func (c *conn) completeRanges(e entry) error {
	for i := range e.attributes {
		a := &e.attributes[i]
		name, span, ranged := strings.Cut(a.name, ";range=")
		for ranged && !strings.HasSuffix(span, "*") {
			next := name + ";range=" + strconv.Itoa(len(a.values)) + "-"
			more, err := c.entry(e.dn, anyEntry, next+"*")
			if err != nil {
				return fmt.Errorf("reading the %s values of %s: %w", name, e.dn, err)
			}
			j := slices.IndexFunc(more.attributes, func(a attribute) bool { return strings.HasPrefix(a.name, next) && len(a.values) > 0 })
			if j < 0 {
				return fmt.Errorf("the %s values of %s ended before their last range", name, e.dn)
			}
			span, a.values = more.attributes[j].name, append(a.values, more.attributes[j].values...)
		}
		a.name = name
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
		"(|(objectClass=crossRefContainer)(nCName="+ldap.EscapeFilter(c.root.domain)+")(nCName="+ldap.EscapeFilter(cmp.Or(c.root.forest, c.root.domain))+"))",
		[]string{"uPNSuffixes", "nCName", "dnsRoot", "nETBIOSName"},
		func(e entry) error {
			alternatives = append(alternatives, e.values("uPNSuffixes")...)
			if nameKey(cmp.Or(e.value("nCName"), c.root.domain)) != nameKey(c.root.domain) {
				alternatives = append(alternatives, e.values("dnsRoot")...) // the forest's name serves all its domains
			} else if name := e.value("nETBIOSName"); name != "" {
				d.NetBIOSName, d.UPNSuffixes = name, e.values("dnsRoot")
			}
			return nil
		})
	d.UPNSuffixes = append(d.UPNSuffixes, alternatives...)
	if ldap.IsErrorAnyOf(err, ldap.LDAPResultNoSuchObject, ldap.LDAPResultInsufficientAccessRights) {
		err = nil // hidden from the lookup account: the names can be set by hand
	}
	return d, err
}
