package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// workload is one kind of request, sent about random accounts.
type workload struct {
	name, title string
	target, aim float64 // Ambit's throughput over slapd's; with no target, slapd does not run it

	bindDN      string // "" is the delegate
	connections int    // 0 is as many as asked for

	request func(*client, task)                 // queues one request
	entries func(p population, account int) int // in the right answer
	// readBack, for a write, queues a search for the one entry that shows its effect.
	readBack func(*client, task)
	paged    bool // the request is sent again for each page
	paired   bool // each odd step undoes the one before, so a connection ends on one
}

// task is what one request is about.
type task struct {
	server     *server
	account    int
	nonce      int64 // never repeats for an account, so no write is a no-op
	connection int
	step       int // how many requests the connection has sent
}

// fetched is what the reads ask for. No workload changes these, so they stay equal on both servers.
var fetched = []string{"uid", "cn", "sn", "givenName", "mail", "telephoneNumber", "title"}

func lookup(name, attribute, ending string) workload {
	return workload{
		name: name, title: "Lookup by " + attribute, target: 1.1, aim: 2, entries: always(1),
		request: func(c *client, t task) {
			c.search(domainDN, ldap.ScopeWholeSubtree, t.server.calls(attribute), uidOf(t.account)+ending, fetched...)
		},
	}
}

func listing(base string) func(*client, task) {
	return func(c *client, _ task) {
		c.search(base, ldap.ScopeWholeSubtree, "objectClass", "inetOrgPerson", fetched...)
	}
}

var workloads = []workload{
	lookup("lookup", "uid", ""),
	lookup("lookup-mail", "mail", "@example.com"),
	lookup("lookup-sam", "sAMAccountName", ""),
	{
		name: "list", title: "List an OU of 1,000", target: 5, aim: 10, entries: population.ouSize,
		request: func(c *client, t task) {
			c.search(ouDN(t.account), ldap.ScopeSingleLevel, "objectClass", "inetOrgPerson", fetched...)
		},
	},
	{
		name: "page", title: "Page through the domain", target: 5, aim: 10, connections: 2, paged: true,
		request: listing(domainDN),
		entries: func(p population, _ int) int { return int(p) + spareOUSize + 1 }, // and the delegate
	},
	{
		name: "scoped", title: "Search all as an OU administrator", bindDN: helpDeskDN,
		request: listing(rig.Suffix), entries: always(spareOUSize),
	},
	{
		name: "bind", title: "Bind by API key, against {SSHA}", target: 1, aim: 1.5, entries: always(0),
		request: func(c *client, t task) { c.bind(serviceDN, t.server.serviceSecret) },
		readBack: func(c *client, _ task) {
			c.search(serviceDN, ldap.ScopeBaseObject, "uid", "service", "uid")
		},
	},
	{
		name: "modify", title: "Durable modify", target: 2, aim: 5, entries: always(0),
		request: func(c *client, t task) {
			c.modify(dnOf(t.account), ldap.ReplaceAttribute, "description", "Changed "+strconv.FormatInt(t.nonce, 10))
		},
		readBack: func(c *client, t task) {
			c.search(dnOf(t.account), ldap.ScopeBaseObject, "uid", uidOf(t.account), "description")
		},
	},
	{
		name: "member", title: "Join or leave a group of 100,000", target: 10, aim: 100, paired: true, entries: always(0),
		request: func(c *client, t task) {
			change := [2]int64{ldap.AddAttribute, ldap.DeleteAttribute}[t.step%2]
			c.modify(groupDN, change, "member", spareDN(t.connection))
		},
		readBack: func(c *client, _ task) { c.search(groupDN, ldap.ScopeBaseObject, "member", dnOf(0), "cn") },
	},
}

func always(entries int) func(population, int) int {
	return func(population, int) int { return entries }
}

func workloadNames() []string {
	var names []string
	for _, w := range workloads {
		names = append(names, w.name)
	}
	return append(names, importName, upstreamName, failoverName)
}

func chooseWorkloads(list string) (chosen []string, err error) {
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		if !slices.Contains(workloadNames(), name) {
			return nil, fmt.Errorf("no workload is named %q; there are %s", name, strings.Join(workloadNames(), ", "))
		}
		chosen = append(chosen, name)
	}
	return chosen, nil
}
