package main

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

const (
	accountsPerOU = 1000

	domainDN   = "dc=emea," + rig.Suffix
	delegateDN = "uid=delegate," + domainDN // runs the workloads
	seniorDN   = "uid=senior," + domainDN   // of a higher level, so hidden from the delegate
	outsideDN  = "dc=apac," + rig.Suffix    // outside the delegate's scope

	// The spare OU holds an account for each connection to put into the group, a help desk and a service user.
	spareOU     = "ou=spare," + domainDN
	helpDeskDN  = "uid=help," + spareOU
	serviceDN   = "uid=service," + spareOU
	spares      = 256
	spareOUSize = spares + 2

	groupDN   = "cn=everyone," + domainDN
	groupSize = 100_000 // or all accounts, if they are fewer

	// password is that of every administrator. The servers listen on loopback and hold made-up data.
	password = "ambit-bench-password"
)

var (
	givenNames = []string{"Amara", "Björn", "Chen", "Dana", "Emeka", "Farah", "Goran", "Hana", "Inés", "Jamal", "Kiri"}
	surnames   = []string{"Okafor", "Lindqvist", "Wei", "Novak", "Haddad", "Müller", "Tanaka", "García", "Singh", "Brown", "Rossi", "Dubois", "Kaya"}
)

// population is a number of accounts, numbered from 0. Everything about an
// account follows from its number, so the client keeps no table of them.
type population int

// ouSize is the number of accounts in the account's OU.
func (p population) ouSize(account int) int {
	return min(accountsPerOU, int(p)-account/accountsPerOU*accountsPerOU)
}

func uidOf(account int) string { return "user" + strconv.Itoa(account) }
func ouOf(account int) string  { return "unit" + strconv.Itoa(account/accountsPerOU) }
func ouDN(account int) string  { return "ou=" + ouOf(account) + "," + domainDN }
func dnOf(account int) string  { return "uid=" + uidOf(account) + "," + ouDN(account) }

// containers yields the domains and OUs, parents first.
func (p population) containers() iter.Seq[ldap.AddRequest] {
	return func(yield func(ldap.AddRequest) bool) {
		if !yield(domain(domainDN, "emea")) || !yield(domain(outsideDN, "apac")) {
			return
		}
		if !yield(entry(spareOU, attribute("objectClass", "organizationalUnit"), attribute("ou", "spare"))) {
			return
		}
		for i := 0; i < int(p); i += accountsPerOU {
			if !yield(entry(ouDN(i), attribute("objectClass", "organizationalUnit"), attribute("ou", ouOf(i)))) {
				return
			}
		}
	}
}

func (p population) accounts() iter.Seq[ldap.AddRequest] {
	return func(yield func(ldap.AddRequest) bool) {
		for i := range int(p) {
			if !yield(account(i)) {
				return
			}
		}
	}
}

func account(i int) ldap.AddRequest {
	given, surname := givenNames[i%len(givenNames)], surnames[i%len(surnames)]
	return entry(dnOf(i),
		attribute("objectClass", "top", "person", "organizationalPerson", "inetOrgPerson"),
		attribute("uid", uidOf(i)),
		attribute("cn", fmt.Sprintf("%s %s %d", given, surname, i)),
		attribute("sn", surname),
		attribute("givenName", given),
		attribute("mail", uidOf(i)+"@example.com"),
		attribute("telephoneNumber", fmt.Sprintf("+1 555 %07d", i)),
		attribute("employeeNumber", strconv.Itoa(i)),
		attribute("title", "Engineer"),
		attribute("description", "As loaded"),
	)
}

func spareDN(i int) string { return "uid=spare" + strconv.Itoa(i) + "," + spareOU }

// staff returns the accounts beside the numbered ones. Administrators get the attributes that a server needs for their rights.
func staff(rights ...ldap.Attribute) []ldap.AddRequest {
	person := func(dn string, more ...ldap.Attribute) ldap.AddRequest {
		uid, _, _ := strings.Cut(strings.TrimPrefix(dn, "uid="), ",")
		return entry(dn, append([]ldap.Attribute{
			attribute("objectClass", "inetOrgPerson", "extensibleObject"), // which allows ambitLevel in slapd
			attribute("uid", uid), attribute("cn", uid), attribute("sn", uid),
		}, more...)...)
	}
	administrator := func(dn, level string) ldap.AddRequest {
		return person(dn, append([]ldap.Attribute{attribute("userPassword", password), attribute("ambitLevel", level)}, rights...)...)
	}
	all := []ldap.AddRequest{
		administrator(delegateDN, "100"), administrator(seniorDN, "200"), administrator(helpDeskDN, "10"),
		person(serviceDN, attribute("userPassword", saltedSHA())),
	}
	for i := range spares {
		all = append(all, person(spareDN(i)))
	}
	return all
}

func (p population) group() ldap.AddRequest {
	members := make([]string, min(int(p), groupSize))
	for i := range members {
		members[i] = dnOf(i)
	}
	return entry(groupDN, attribute("objectClass", "groupOfNames"), attribute("cn", "everyone"), attribute("member", members...))
}

func domain(dn, name string) ldap.AddRequest {
	return entry(dn, attribute("objectClass", "domain"), attribute("dc", name))
}

func entry(dn string, attributes ...ldap.Attribute) ldap.AddRequest {
	return ldap.AddRequest{DN: dn, Attributes: attributes}
}

func attribute(name string, values ...string) ldap.Attribute {
	return ldap.Attribute{Type: name, Vals: values}
}
