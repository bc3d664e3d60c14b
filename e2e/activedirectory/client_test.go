package activedirectory

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	asn1 "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
)

const (
	anything = "(objectClass=*)"

	oidSort, oidSortResult     = "1.2.840.113556.1.4.473", "1.2.840.113556.1.4.474"
	oidWindow, oidWindowResult = "2.16.840.1.113730.3.4.9", "2.16.840.1.113730.3.4.10"
	oidPreRead, oidPostRead    = "1.3.6.1.1.13.1", "1.3.6.1.1.13.2"
)

var (
	treeDelete = ldap.NewControlString(ldap.ControlTypeSubtreeDelete, true, "")
	permissive = ldap.NewControlString("1.2.840.113556.1.4.1413", true, "")
	policy     = ldap.NewControlBeheraPasswordPolicy()
)

type client struct {
	*ldap.Conn
	t *testing.T
}

func (s *site) dial(t *testing.T) client {
	t.Helper()
	conn, err := ldap.DialURL(s.url)
	must(t, err)
	conn.SetTimeout(30 * time.Second)
	t.Cleanup(func() { _ = conn.Close() })
	return client{conn, t}
}

func (s *site) as(t *testing.T, name string) client {
	t.Helper()
	c := s.dial(t)
	must(t, c.Bind(name, password))
	return c
}

func query(base string, scope int, filter string, attributes ...string) *ldap.SearchRequest {
	return &ldap.SearchRequest{BaseDN: base, Scope: scope, Filter: filter, Attributes: attributes}
}

func with(request *ldap.SearchRequest, controls ...ldap.Control) *ldap.SearchRequest {
	request.Controls = controls
	return request
}

func (c client) search(request *ldap.SearchRequest) *ldap.SearchResult {
	c.t.Helper()
	result, err := c.Search(request)
	must(c.t, err)
	return result
}

func (c client) read(dn string, attributes ...string) *ldap.Entry {
	c.t.Helper()
	entries := c.search(query(dn, ldap.ScopeBaseObject, anything, attributes...)).Entries
	if len(entries) != 1 {
		c.t.Fatalf("reading %q gave %d entries", dn, len(entries))
	}
	return entries[0]
}

func (c client) values(dn, attribute string) []string {
	c.t.Helper()
	return c.read(dn, attribute).GetAttributeValues(attribute)
}

func (c client) value(dn, attribute string) string {
	c.t.Helper()
	return c.read(dn, attribute).GetAttributeValue(attribute)
}

// finds checks a subtree search from the domain.
func (c client) finds(filter string, want ...string) {
	c.t.Helper()
	sameSet(c.t, filter, dns(c.search(query(corp, ldap.ScopeWholeSubtree, filter, "1.1"))), want...)
}

func (c client) add(dn string, lines ...string) error {
	request := ldap.NewAddRequest(dn, nil)
	for _, a := range attributes(lines) {
		request.Attribute(a.Name, a.Values)
	}
	return c.Add(request)
}

func change(op uint, name string, values ...string) ldap.Change {
	return ldap.Change{Operation: op, Modification: ldap.PartialAttribute{Type: name, Vals: values}}
}

func modification(dn string, change ldap.Change, controls ...ldap.Control) *ldap.ModifyRequest {
	return &ldap.ModifyRequest{DN: dn, Changes: []ldap.Change{change}, Controls: controls}
}

func (c client) replace(dn, name string, values ...string) error {
	return c.Modify(modification(dn, change(ldap.ReplaceAttribute, name, values...)))
}

func dns(result *ldap.SearchResult) (names []string) {
	for _, e := range result.Entries {
		names = append(names, e.DN)
	}
	return names
}

func attributeNames(e *ldap.Entry) (names []string) {
	for _, a := range e.Attributes {
		names = append(names, a.Name)
	}
	return names
}

func same(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", what, got, want)
	}
}

func sameSet(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	same(t, what, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))...)
}

func except(names []string, left ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(left, name) })
}

// wantCode checks a result code, and parts of its message.
func wantCode(t *testing.T, err error, code uint16, parts ...string) {
	t.Helper()
	if err == nil && code == 0 {
		return
	}
	e, ok := errors.AsType[*ldap.Error](err)
	if !ok || e.ResultCode != code || slices.ContainsFunc(parts, func(p string) bool { return !strings.Contains(e.Error(), p) }) {
		t.Errorf("got %v, want result %d %q", err, code, parts)
	}
}

// escaped writes every byte as tools do for a binary value in a filter.
func escaped(value string) string {
	var text strings.Builder
	for _, b := range []byte(value) {
		fmt.Fprintf(&text, `\%02x`, b)
	}
	return text.String()
}

// The controls below are encoded with asn1-ber, not with the server's code.

func sequence(children ...*asn1.Packet) *asn1.Packet {
	p := asn1.NewSequence("")
	for _, child := range children {
		p.AppendChild(child)
	}
	return p
}

func text(s string) *asn1.Packet {
	return asn1.NewString(asn1.ClassUniversal, asn1.TypePrimitive, asn1.TagOctetString, s, "")
}

func integer(n int) *asn1.Packet {
	return asn1.NewInteger(asn1.ClassUniversal, asn1.TypePrimitive, asn1.TagInteger, n, "")
}

// sortBy takes keys as ldapsearch does: [-]attribute[:rule].
func sortBy(keys ...string) *ldap.ControlString {
	list := sequence()
	for _, key := range keys {
		key, reverse := strings.CutPrefix(key, "-")
		attribute, rule, hasRule := strings.Cut(key, ":")
		p := sequence(text(attribute))
		if hasRule {
			p.AppendChild(asn1.NewString(asn1.ClassContext, asn1.TypePrimitive, 0, rule, ""))
		}
		if reverse {
			p.AppendChild(asn1.NewBoolean(asn1.ClassContext, asn1.TypePrimitive, 1, true, ""))
		}
		list.AppendChild(p)
	}
	return ldap.NewControlString(oidSort, false, string(list.Bytes()))
}

func window(before, after int, target *asn1.Packet) ldap.Control {
	return ldap.NewControlString(oidWindow, true, string(sequence(integer(before), integer(after), target).Bytes()))
}

func atOffset(offset, count int) *asn1.Packet {
	p := sequence(integer(offset), integer(count))
	p.ClassType, p.Tag = asn1.ClassContext, 0
	return p
}

func atValue(value string) *asn1.Packet {
	return asn1.NewString(asn1.ClassContext, asn1.TypePrimitive, 1, value, "")
}

func asserting(t *testing.T, filter string) ldap.Control {
	p, err := ldap.CompileFilter(filter)
	must(t, err)
	return ldap.NewControlString("1.3.6.1.1.12", true, string(p.Bytes()))
}

func reading(oid string, attributes ...string) ldap.Control {
	list := sequence()
	for _, name := range attributes {
		list.AppendChild(text(name))
	}
	return ldap.NewControlString(oid, true, string(list.Bytes()))
}

// leaves prints the plain values in a response control that go-ldap does not know, or nothing if it is absent.
func leaves(t *testing.T, controls []ldap.Control, oid string) (values []string) {
	t.Helper()
	control, ok := ldap.FindControl(controls, oid).(*ldap.ControlString)
	if !ok {
		return nil
	}
	root, err := asn1.DecodePacketErr([]byte(control.ControlValue))
	must(t, err)
	var walk func(*asn1.Packet)
	walk = func(p *asn1.Packet) {
		if p.TagType == asn1.TypePrimitive {
			values = append(values, fmt.Sprint(p.Value))
		}
		for _, child := range p.Children {
			walk(child)
		}
	}
	walk(root)
	return values
}
