package differential

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// Both servers have a domain of this name. The requests stay in one OU of it.
const (
	corp = rig.SambaBase
	twin = "OU=Twin," + corp

	ann     = "CN=Ann Lee," + twin
	zoe     = "CN=Zoë Müller," + twin
	partner = "CN=Partner," + twin
	team    = "CN=team," + twin
	office  = "OU=Office," + twin
)

// twins is a connection to each server, and what Samba's schema says.
type twins struct {
	*testing.T
	ambit, samba *ldap.Conn

	attributes []adAttribute
	classes    []string
}

type adAttribute struct{ name, syntax string }

func TestAgainstSamba(t *testing.T) {
	p := &twins{T: t, samba: dialSamba(t), ambit: dial(t, startAmbit(t))}
	must(t, p.ambit.Add(addOf("dn: "+corp+"\nobjectClass: domain\nassociatedDomain: corp.example.com")))
	for record := range strings.SplitSeq(twinFixtures, "\n\n") {
		must(t, p.samba.Add(addOf(record)))
		must(t, p.ambit.Add(addOf(record)))
	}
	p.readSchema()
	run := func(name string, test func(*twins)) {
		t.Run(name, func(t *testing.T) {
			own := *p
			own.T = t
			test(&own)
		})
	}
	run("every name", (*twins).askEveryName)
	run("stock requests", (*twins).askStockRequests)
	run("identifiers", (*twins).askByIdentifiers)
	run("controls", (*twins).askWithControls)
	for seed := 1; seed <= *seeds; seed++ {
		run(fmt.Sprint("seed=", seed), func(p *twins) { p.askAtRandom(&generator{random: rand.New(rand.NewPCG(uint64(seed), 1))}) })
	}
}

const twinFixtures = `dn: ` + twin + `
objectClass: organizationalUnit

dn: ` + ann + `
objectClass: user
sAMAccountName: ann
userPrincipalName: ann@corp.example.com
userAccountControl: 546
pwdLastSet: 0
givenName: Ann
sn: Lee
mail: ann@example.com
streetAddress: 1 Main St
otherMailbox: ann@example.org
unixHomeDirectory: /home/ann
uidNumber: 7001

dn: ` + zoe + `
objectClass: user
objectClass: securityPrincipal
sAMAccountName: zmuller
userPrincipalName: zoe.m@corp.example.com
userAccountControl: 544
pwdLastSet: 0
accountExpires: -1
sn: Müller
mail: inés@acme.test
telephoneNumber: 555 0101 #12
gecos: Zoë
homeDirectory: /home/zoë
manager: ` + ann + `

dn: ` + partner + `
objectClass: contact
mail: partner@example.org

dn: CN=desk,` + twin + `
objectClass: computer
sAMAccountName: desk$
userPrincipalName: desk@corp.example.com
userAccountControl: 4130
pwdLastSet: 0

dn: ` + team + `
objectClass: group
objectClass: securityPrincipal
objectClass: mailRecipient
sAMAccountName: team
member: ` + ann + `
member: ` + partner + `

dn: CN=news,` + twin + `
objectClass: group
sAMAccountName: news
groupType: 8
member: ` + team + `

dn: CN=local,` + twin + `
objectClass: group
sAMAccountName: local
groupType: -2147483644
member: ` + zoe + `

dn: ` + office + `
objectClass: organizationalUnit
c: BE
managedBy: ` + team + `

dn: CN=Things,` + twin + `
objectClass: container`

func addOf(record string) *ldap.AddRequest {
	lines := strings.Split(record, "\n")
	r := ldap.NewAddRequest(strings.TrimPrefix(lines[0], "dn: "), nil)
	for _, line := range lines[1:] {
		name, value, _ := strings.Cut(line, ": ")
		if last := len(r.Attributes) - 1; last >= 0 && r.Attributes[last].Type == name {
			r.Attributes[last].Vals = append(r.Attributes[last].Vals, value)
		} else {
			r.Attribute(name, []string{value})
		}
	}
	return r
}

func dialSamba(t *testing.T) *ldap.Conn {
	server := rig.StartSamba(t)
	authority, err := os.ReadFile(server.CAFile)
	must(t, err)
	trusted := &tls.Config{RootCAs: x509.NewCertPool()}
	trusted.RootCAs.AppendCertsFromPEM(authority)
	conn, err := ldap.DialURL("ldaps://"+server.IP, ldap.DialWithTLSConfig(trusted))
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	conn.SetTimeout(time.Minute)
	must(t, conn.Bind(rig.SambaAdministrator, rig.SambaPassword))
	return conn
}

func (p *twins) readSchema() {
	result, err := p.samba.Search(&ldap.SearchRequest{
		BaseDN: "CN=Schema,CN=Configuration," + corp, Scope: ldap.ScopeSingleLevel,
		Filter: "(lDAPDisplayName=*)", Attributes: []string{"lDAPDisplayName", "attributeSyntax"},
	})
	must(p.T, err)
	for _, e := range result.Entries {
		name, syntax := e.GetAttributeValue("lDAPDisplayName"), e.GetAttributeValue("attributeSyntax")
		if syntax == "" {
			p.classes = append(p.classes, name)
		} else {
			p.attributes = append(p.attributes, adAttribute{name, syntax})
		}
	}
	slices.Sort(p.classes)
	slices.SortFunc(p.attributes, func(a, b adAttribute) int { return strings.Compare(a.name, b.name) })
	if len(p.attributes) < 1000 || len(p.classes) < 200 {
		p.Fatalf("Samba's schema has only %d attributes and %d classes", len(p.attributes), len(p.classes))
	}
}

// ask sends the request to both servers, reports any difference, and returns Samba's answer.
func (p *twins) ask(r request) answer {
	p.Helper()
	ambit, samba := r.send(p.ambit), r.send(p.samba)
	if ambit.code >= ldap.ErrorNetwork || samba.code >= ldap.ErrorNetwork {
		p.Fatalf("%s\ngot no LDAP result\nAmbit: %s\nSamba: %s", r.text, ambit.message, samba.message)
	}
	a, s := adFacts(ambit.entries), adFacts(samba.entries)
	if ambit.code != samba.code || !slices.Equal(a, s) {
		p.Errorf("%s\nAmbit: %s\nSamba: %s%s", r.text, ambit, samba, surplus("Ambit", a, s)+surplus("Samba", s, a))
	}
	return samba
}

// adFacts is facts for Active Directory, which has its own spelling of names.
func adFacts(entries []*ldap.Entry) (lines []string) {
	for _, e := range entries {
		dn := strings.ToLower(e.DN)
		lines = append(lines, dn)
		for _, a := range e.Attributes {
			for _, value := range a.Values {
				if form, compared := comparedInAD(e, a.Name, value); compared {
					lines = append(lines, fmt.Sprintf("%s | %s: %+q", dn, strings.ToLower(a.Name), form))
				}
			}
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func find(filter string, attributes ...string) request {
	return searchRequest(ldap.SearchRequest{BaseDN: twin, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: attributes}, 0)
}

func readEntry(dn string, attributes ...string) request {
	return searchRequest(ldap.SearchRequest{BaseDN: dn, Filter: "(objectClass=*)", Attributes: attributes}, 0)
}

func modifyOf(dn string, op uint, name string, values ...string) request {
	r := &ldap.ModifyRequest{DN: dn, Changes: []ldap.Change{{Operation: op, Modification: ldap.PartialAttribute{Type: name, Vals: values}}}}
	return request{text: fmt.Sprintf("modify %s: operation %d on %s %+q", dn, op, name, values), send: func(c *ldap.Conn) answer { return answerOf(c.Modify(r)) }}
}
