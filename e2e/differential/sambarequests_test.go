package differential

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

const (
	syntaxDN      = "2.5.5.1"
	syntaxBoolean = "2.5.5.8"
	syntaxInteger = "2.5.5.9"
	syntaxText    = "2.5.5.12"
	syntaxLarge   = "2.5.5.16"
)

var adTexts = []string{"Ann", "ann", "Lee", "B", "inés@acme.test", "555 0101 #12", "Zoë", `a\b`, "x_1 (2)", "山田"}

// valuesBySyntax has values that fit, by attributeSyntax.
var valuesBySyntax = map[string][]string{
	syntaxDN: {ann, zoe, team}, syntaxBoolean: {"TRUE", "FALSE"}, syntaxInteger: {"0", "2", "7001"}, syntaxLarge: {"0", "132223104000000000"},
	syntaxText: adTexts, "2.5.5.2": {"1.2.3"}, "2.5.5.6": {"123"}, "2.5.5.7": {"B:2:00:" + ann}, "2.5.5.14": {"S:1:a:" + ann},
	"2.5.5.11": {"20200101000000.0Z"}, "2.5.5.17": {"S-1-5-21-1-2-3-4"},
}

func (a adAttribute) values() []string {
	if values := valuesBySyntax[a.syntax]; values != nil {
		return values
	}
	return []string{"abc", "Def"}
}

// askEveryName holds that each name of Samba's schema is true or false in a filter, and the same on both.
func (p *twins) askEveryName() {
	for _, a := range p.attributes {
		if isAlike(a.name) {
			p.ask(find("(!("+a.name+"=*))", "1.1"))
			p.ask(find("(!("+a.name+"="+ldap.EscapeFilter(a.values()[0])+"))", "1.1"))
		}
	}
	for _, class := range p.classes {
		p.ask(find("(!(objectClass="+class+"))", "1.1"))
		p.ask(find("(!(objectCategory="+class+"))", "1.1"))
	}
}

func (p *twins) askStockRequests() {
	for _, filter := range []string{
		"(&(objectClass=user)(!(objectClass=computer)))", "(&(objectCategory=person)(!(objectClass=contact)))",
		"(&(objectClass=user)(!(isCriticalSystemObject=TRUE)))", "(&(mail=*)(!(msExchHideFromAddressLists=TRUE)))",
		"(!(|(homeMDB=*)(msExchHomeServerName=*)(extensionAttribute7=x)(msExchRecipientTypeDetails>=4)))", "(!(objectClass=noSuchClass))",
		"(&(objectCategory=person)(!(objectSid=*)))", "(sn>=M)", "(sn<=M)", "(mail=INÉS@*)", "(telephoneNumber=*#12)", "(homeDirectory=*zoë)",
		"(sAMAccountType=268435457)", "(sAMAccountType=536870912)", "(sAMAccountType=805306368)", "(accountExpires=-1)",
		"(!(userAccountControl:1.2.840.113556.1.4.803:=2))", "(groupType:1.2.840.113556.1.4.803:=2147483648)", "(anr=ann l)",
		"(memberOf:1.2.840.113556.1.4.1941:=CN=news," + twin + ")", "(directReports=" + zoe + ")", "(otherMailbox=ANN@*)",
	} {
		p.ask(find(filter, "objectClass"))
	}
	p.ask(find("(objectClass=*)", "*"))
	p.ask(readEntry(ann, "streetAddress", "directReports", "badPwdCount", "msDS-UserPasswordExpiryTimeComputed", "msDS-User-Account-Control-Computed"))
	p.ask(find("(objectClass=group)", "primaryGroupToken"))
	p.ask(readEntry(corp, "maxPwdAge", "minPwdAge", "minPwdLength", "pwdHistoryLength", "pwdProperties", "lockoutThreshold", "lockoutDuration", "lockOutObservationWindow"))
	p.ask(searchRequest(ldap.SearchRequest{BaseDN: corp, Filter: "(objectClass=domainDNS)", Attributes: []string{"dc"}}, 0))
	p.ask(modifyOf(ann, ldap.ReplaceAttribute, "otherLoginWorkstations"))
	p.ask(modifyOf(ann, ldap.ReplaceAttribute, "userAccountControl", "546"))
}

// askByIdentifiers puts each server's own GUIDs and SIDs into the same requests.
func (p *twins) askByIdentifiers() {
	with := func(dn, attribute, form string, build func(name string) request) request {
		return request{text: build(form + " of " + dn).text, send: func(c *ldap.Conn) answer {
			id := readEntry(dn, attribute).send(c).entries[0].GetRawAttributeValue(attribute)
			return build(fmt.Sprintf(form, id)).send(c)
		}}
	}
	for attribute, form := range map[string]string{"objectGUID": "<GUID=%x>", "objectSid": "<SID=%x>"} {
		p.ask(with(ann, attribute, form, func(name string) request { return readEntry(name, "cn") }))
		p.ask(with(team, attribute, form, func(name string) request { return find("(memberOf="+name+")", "cn") }))
		p.ask(with(zoe, attribute, form, func(name string) request { return modifyOf(team, ldap.AddAttribute, "member", name) }))
		p.ask(with(team, attribute, form, func(name string) request { return modifyOf(name, ldap.ReplaceAttribute, "info", attribute) }))
		p.ask(readEntry(team, "member", "info"))
		p.ask(with(zoe, attribute, form, func(name string) request { return modifyOf(team, ldap.DeleteAttribute, "member", name) }))
	}
	p.ask(readEntry("<GUID=00000000-0000-0000-0000-000000000001>"))

	must(p.T, p.ambit.Add(addOf("dn: CN=Users,"+corp+"\nobjectClass: container")))
	p.ask(readEntry("<WKGUID=a9d1ca15768811d1aded00c04fd8d5cd,"+corp+">", "cn"))
	p.ask(request{text: "the group behind primaryGroupID", send: func(c *ldap.Conn) answer {
		sid := readEntry(ann, "objectSid").send(c).entries[0].GetRawAttributeValue("objectSid")
		filter := "(objectSid=" + ldap.EscapeFilter(string(sid[:len(sid)-4])+"\x01\x02\x00\x00") + ")"
		attributes := []string{"objectClass", "sAMAccountName", "groupType", "member"}
		found := searchRequest(ldap.SearchRequest{BaseDN: corp, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: attributes}, 0).send(c)
		for _, e := range found.entries {
			e.DN = withoutUsersContainer(e.DN)
		}
		return found
	}})
}

// askWithControls sends each control that Samba lists, and the others that tools send.
func (p *twins) askWithControls() {
	listed := readEntry("", "supportedControl").send(p.samba).entries[0].GetAttributeValues("supportedControl")
	values := map[string]string{
		"1.2.840.113556.1.4.319": "0\x05\x02\x01\x64\x04\x00", "1.2.840.113556.1.4.473": "0\x060\x04\x04\x02cn",
		"1.2.840.113556.1.4.801": "0\x03\x02\x01\x07", "1.2.840.113556.1.4.1340": "0\x03\x02\x01\x01",
	}
	for _, oid := range append(listed, "1.2.3.4") {
		for _, critical := range []bool{false, true} {
			if controlsAlike(oid, critical) {
				r := ldap.SearchRequest{BaseDN: twin, Scope: ldap.ScopeSingleLevel, Filter: "(objectClass=group)", Attributes: []string{"cn"}}
				r.Controls = []ldap.Control{ldap.NewControlString(oid, critical, values[oid])}
				sent := searchRequest(r, 0)
				sent.text += fmt.Sprintf(", control %s, critical %t", oid, critical)
				p.ask(sent)
			}
		}
	}
}

// askAtRandom makes filters and attribute lists of the whole schema, and writes what both servers store.
func (p *twins) askAtRandom(g *generator) {
	held := map[string][]string{}
	for _, e := range find("(objectClass=*)", "*").send(p.samba).entries {
		for _, a := range e.Attributes {
			held[a.Name] = append(held[a.Name], a.Values...)
		}
	}
	all := slices.DeleteFunc(slices.Clone(p.attributes), func(a adAttribute) bool { return !isAlike(a.name) })
	present := slices.DeleteFunc(slices.Clone(all), func(a adAttribute) bool { return held[a.name] == nil || isOwnValue(a.name) })
	attribute := func() adAttribute { return pick(g, pick(g, [][]adAttribute{all, present, present})) }
	var filter func(depth int) string
	filter = func(depth int) string {
		switch {
		case g.chance(25):
			return "(!" + filter(depth) + ")"
		case depth > 0:
			return pick(g, []string{"(&", "(|"}) + filter(depth-1) + filter(g.random.IntN(depth)) + ")"
		case g.chance(15):
			return "(objectClass=" + pick(g, pick(g, [][]string{p.classes, held["objectClass"]})) + ")"
		}
		a := attribute()
		return adItem(g, a, pick(g, slices.Concat(a.values(), held[a.name])))
	}
	writable := map[string][]adAttribute{}
	for _, dn := range []string{ann, partner, team, office} {
		writable[dn] = p.writableOn(dn)
	}
	for range *requests / 2 {
		if g.chance(60) {
			p.ask(find(filter(g.random.IntN(3)), attribute().name, strings.ToLower(attribute().name), pick(g, []string{"1.1", "*", "noSuchAttribute"})))
			continue
		}
		dn := pick(g, []string{ann, ann, partner, team, office})
		p.writeAtRandom(g, dn, pick(g, writable[dn]))
	}
}

func adItem(g *generator, a adAttribute, value string) string {
	isNumber := a.syntax == syntaxInteger || a.syntax == syntaxLarge
	switch escaped := ldap.EscapeFilter(value); {
	case g.chance(20) || isOwnValue(a.name) || isCaseExact(a.name):
		return "(" + a.name + "=*)"
	case a.syntax == syntaxText && g.chance(30):
		return "(" + a.name + "=" + ldap.EscapeFilter(string([]rune(value)[:1])) + "*)"
	case (isNumber || ordersAlike(a.name, value)) && g.chance(40):
		return "(" + a.name + pick(g, []string{">=", "<="}) + escaped + ")"
	default:
		return "(" + a.name + "=" + escaped + ")"
	}
}

// writableOn returns the attributes that Samba lets its administrator write on an entry, and that Ambit publishes.
func (p *twins) writableOn(dn string) []adAttribute {
	allowed := readEntry(dn, "allowedAttributesEffective").send(p.samba).entries[0].GetAttributeValues("allowedAttributesEffective")
	published := readEntry("cn=Subschema", "attributeTypes").send(p.ambit).entries[0].GetAttributeValues("attributeTypes")
	return slices.DeleteFunc(slices.Clone(p.attributes), func(a adAttribute) bool {
		defines := func(text string) bool {
			return strings.Contains(text, "'"+a.name+"'") && !strings.Contains(text, "NO-USER-MODIFICATION")
		}
		return !slices.Contains(allowed, a.name) || !slices.ContainsFunc(published, defines) || !writesAlike(a.name)
	})
}

func (p *twins) writeAtRandom(g *generator, dn string, a adAttribute) {
	values := []string{pick(g, a.values())}
	op := uint(ldap.ReplaceAttribute)
	if g.chance(25) && deletesAlike(a) {
		op, values = ldap.DeleteAttribute, nil
	} else if g.chance(10) {
		values = nil
	}
	r := modifyOf(dn, op, a.name, values...)
	samba := r.send(p.samba)
	if isOutOfRange(samba) {
		return
	}
	if ambit := r.send(p.ambit); ambit.code != samba.code {
		p.Errorf("%s\nAmbit: %s\nSamba: %s", r.text, ambit, samba)
		p.ask(modifyOf(dn, ldap.ReplaceAttribute, a.name)) // so that later requests do not echo this one
	}
	p.ask(readEntry(dn, a.name))
}
