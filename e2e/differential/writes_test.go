package differential

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// fixtures make the domain and the anchors.
func (g *generator) fixtures() []request {
	domain := ldap.NewAddRequest(g.domain, nil)
	domain.Attribute("objectClass", []string{"domain"})
	domain.Attribute("dc", []string{g.name})
	fixtures := []request{addRequest(domain)}
	for i, dn := range g.anchors() {
		anchor := ldap.NewAddRequest(dn, nil)
		anchor.Attribute("objectClass", []string{"top", "person", "organizationalPerson", "inetOrgPerson"})
		anchor.Attribute("uid", []string{fmt.Sprint("anchor", i)})
		anchor.Attribute("cn", []string{pick(g, texts)})
		anchor.Attribute("sn", []string{pick(g, texts)})
		fixtures = append(fixtures, addRequest(anchor))
	}
	return fixtures
}

func addRequest(r *ldap.AddRequest) request {
	return request{
		text: fmt.Sprintf("add %q %q", r.DN, r.Attributes), writes: r.DN,
		send: func(c *ldap.Conn) answer { return answerOf(c.Add(r)) },
	}
}

func (g *generator) add() request {
	k := pick(g, kinds)
	values := map[string][]string{"objectClass": k.classes}
	for _, name := range slices.Concat(k.must, k.may) {
		if slices.Contains(k.must, name) || g.chance(35) {
			values[name] = []string{g.goodValue(name)}
		}
	}
	if k == &group {
		values["member"] = g.anchors()[:1+g.random.IntN(3)]
	}
	r := ldap.NewAddRequest(g.rdn(k, values), nil)
	if k.hasUID {
		uid := g.freshUID()
		r.Attribute("uid", []string{uid})
		if g.chance(50) {
			r.DN = "uid=" + uid
		}
	}
	r.DN += "," + g.target(g.parent())
	for _, name := range attributeNames {
		if len(values[name]) > 0 {
			r.Attribute(g.spelling(name), slices.Clone(values[name]))
		}
	}
	if g.chance(25) {
		g.spoil(r, k)
	}
	return addRequest(r)
}

// rdn names an entry by one or two attributes, usually with values that it has.
func (g *generator) rdn(k *kind, values map[string][]string) string {
	names := []string{pick(g, k.naming)}
	if g.chance(12) {
		names = append(names, "description")
	}
	var parts []string
	for _, name := range names {
		value := g.goodValue(name)
		if len(values[name]) > 0 && g.chance(85) {
			value = g.respell(pick(g, values[name]))
		}
		parts = append(parts, g.spelling(name)+"="+g.escape(value))
	}
	return strings.Join(parts, "+")
}

// spoil makes one change to an Add that is likely to make it invalid.
func (g *generator) spoil(r *ldap.AddRequest, k *kind) {
	i := g.random.IntN(len(r.Attributes))
	a := &r.Attributes[i]
	other := g.stray(k == &device)
	switch g.random.IntN(7) {
	case 0:
		if mayEmpty(*a) {
			r.Attributes = slices.Delete(r.Attributes, i, i+1)
		}
	case 1:
		a.Vals = append(a.Vals, a.Vals[0])
	case 2:
		r.Attributes = append(r.Attributes, *a)
	case 3:
		r.Attributes = append(r.Attributes, pick(g, unwritable))
	case 4:
		r.Attribute(other, []string{g.goodValue(other), g.goodValue(other)}[:1+g.random.IntN(2)])
	case 5:
		if bad := attributes[a.Type].bad; len(bad) > 0 {
			a.Vals = []string{pick(g, bad)}
		}
	case 6:
		if mayEmpty(*a) {
			a.Vals = nil
		}
	}
}

func (g *generator) modify() request {
	e := pick(g, g.known(func(e *ldap.Entry) bool { return e.DN != g.domain }))
	r := ldap.NewModifyRequest(g.target(e.DN), nil)
	text := fmt.Sprintf("modify %q", r.DN)
	for range pick(g, []int{0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3}) {
		c := g.keepMember(g.change(e))
		r.Changes = append(r.Changes, c)
		text += fmt.Sprintf("; %s %s %+q (had %+q)", []string{"add", "delete", "replace", "increment"}[c.Operation],
			c.Modification.Type, c.Modification.Vals, e.GetEqualFoldAttributeValues(c.Modification.Type))
	}
	if straysIntoExtensible(r.Changes) {
		return g.modify()
	}
	return request{
		text: text + " on " + fmt.Sprint(e.GetAttributeValues("objectClass")), writes: e.DN,
		send: func(c *ldap.Conn) answer { return answerOf(c.Modify(r)) },
	}
}

func (g *generator) change(e *ldap.Entry) ldap.Change {
	if g.chance(3) {
		return ldap.Change{Operation: uint(g.random.IntN(3)), Modification: ldap.PartialAttribute(pick(g, unwritable))}
	}
	name := g.attributeOf(e)
	operation, count, percentHeld := uint(ldap.ReplaceAttribute), pick(g, []int{0, 1, 1, 1, 2}), 25
	switch {
	case g.chance(3) || strings.HasSuffix(name, "idNumber") && g.chance(50):
		operation, count = ldap.IncrementAttribute, pick(g, []int{0, 1, 1, 1, 1, 1, 1, 1, 1, 2})
	case g.chance(35):
		operation = ldap.AddAttribute
		if g.chance(90) {
			count = max(count, 1)
		}
	case g.chance(45):
		operation, percentHeld = ldap.DeleteAttribute, 85
	}
	c := ldap.Change{Operation: operation, Modification: ldap.PartialAttribute{Type: g.spelling(name)}}
	for range count {
		c.Modification.Vals = append(c.Modification.Vals, g.value(e, name, percentHeld))
	}
	return c
}

func (g *generator) delete() request {
	e := pick(g, g.known(g.movable))
	r := ldap.NewDelRequest(g.target(e.DN), nil)
	return request{
		text: fmt.Sprintf("delete %q", r.DN), removes: e.DN, writes: e.DN,
		send: func(c *ldap.Conn) answer { return answerOf(c.Del(r)) },
	}
}

func (g *generator) rename() request {
	e := pick(g, g.known(g.movable))
	oldRDN, parent, _ := strings.Cut(e.DN, ",") // slapd escapes a comma in a value as \2C
	r := ldap.NewModifyDNRequest(g.target(e.DN), g.rdn(kindOf(e), nil), g.chance(60), "")
	if g.chance(45) {
		parent = g.parent()
		r.NewSuperior = g.target(parent)
	}
	switch {
	case g.chance(30):
		r.NewRDN = g.respellDN(oldRDN)
	case mayTakeUID(e, r.DeleteOldRDN) && g.chance(70):
		r.NewRDN = "uid=" + g.freshUID()
	case g.chance(10):
		r.NewRDN = pick(g, []string{"", "cn", "cn=a,cn=b", "noSuchType=x", "loginShell=/bin/sh", "jpegPhoto=x", "displayName=Bob", "cn=a+cn=b"})
	}
	return request{
		text: fmt.Sprintf("rename %q to %q, delete old %t, new parent %q on %v",
			r.DN, r.NewRDN, r.DeleteOldRDN, r.NewSuperior, e.GetAttributeValues("objectClass")),
		removes: e.DN, writes: r.NewRDN + "," + parent,
		send: func(c *ldap.Conn) answer { return withoutMatchedDN(r, answerOf(c.ModifyDN(r))) },
	}
}
