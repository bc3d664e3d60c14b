package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// workload is one kind of request, sent about random accounts.
type workload struct {
	name, title string
	target      float64 // Ambit's throughput over slapd's

	request func(*client, task)                 // queues one request
	entries func(p population, account int) int // in the right answer
	// readBack, for a write, queues a search for the one entry that shows its effect.
	readBack func(*client, task)
}

// task is what one request is about.
type task struct {
	account int
	nonce   int64 // never repeats for an account, so no write is a no-op
}

// fetched is what the reads ask for. No workload changes these, so they stay equal on both servers.
var fetched = []string{"uid", "cn", "sn", "givenName", "mail", "telephoneNumber", "title"}

var workloads = []workload{
	{
		name: "lookup", title: "Lookup by uid", target: 1,
		request: func(c *client, t task) {
			c.search(domainDN, ldap.ScopeWholeSubtree, "uid", uidOf(t.account), fetched...)
		},
		entries: always(1),
	},
	{
		name: "list", title: "List an OU of 1,000", target: 5,
		request: func(c *client, t task) {
			c.search(ouDN(t.account), ldap.ScopeSingleLevel, "objectClass", "inetOrgPerson", fetched...)
		},
		entries: population.ouSize,
	},
	{
		name: "modify", title: "Durable modify", target: 2,
		request: func(c *client, t task) {
			c.replace(dnOf(t.account), "description", "Changed "+strconv.FormatInt(t.nonce, 10))
		},
		entries: always(0),
		readBack: func(c *client, t task) {
			c.search(dnOf(t.account), ldap.ScopeBaseObject, "uid", uidOf(t.account), "description")
		},
	},
}

func always(entries int) func(population, int) int {
	return func(population, int) int { return entries }
}

func workloadNames() string {
	var names []string
	for _, w := range workloads {
		names = append(names, w.name)
	}
	return strings.Join(append(names, importName), ", ")
}

func chooseWorkloads(list string) (chosen []workload, withImport bool, err error) {
	for name := range strings.SplitSeq(list, ",") {
		if strings.TrimSpace(name) == importName {
			withImport = true
			continue
		}
		i := slices.IndexFunc(workloads, func(w workload) bool { return w.name == strings.TrimSpace(name) })
		if i < 0 {
			return nil, false, fmt.Errorf("no workload is named %q; there are %s", name, workloadNames())
		}
		chosen = append(chosen, workloads[i])
	}
	return chosen, withImport, nil
}
