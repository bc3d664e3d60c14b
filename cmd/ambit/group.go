package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/spf13/cobra"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

// inChain is the matching rule that follows nested groups.
const inChain = "1.2.840.113556.1.4.1941"

func newGroupCommand() *cobra.Command {
	n := entryNoun{
		Kind: apiclient.Group, searched: []string{"cn", "description"}, computed: []string{"memberOf"},
		columns: []entryColumn{
			plainColumn("GROUP", "cn"), plainColumn("DESCRIPTION", "description"), {"PROTECTED", []string{"ambitProtected"}, protection},
		},
	}
	create := n.createCommand("  ambit group create staff@emea\n  ambit group create devs@emea objectClass=posixGroup gidNumber=5000", ofClass("groupOfNames"))
	members := newEntryVerb(n.Kind, "members GROUP", "List the members that you can see", listMembers)
	members.Flags().Bool("nested", false, "also list the members of groups in it")
	return newNoun("group", "Manage groups and their members",
		n.listCommand(), n.showCommand(), create, n.setCommand(), n.renameCommand(), n.moveCommand(), n.deleteCommand(), members,
		newEntryVerb(n.Kind, "add GROUP MEMBER...", "Add accounts or groups to a group", changeMembers("add", "added to")),
		newEntryVerb(n.Kind, "remove GROUP MEMBER...", "Remove members from a group", changeMembers("delete", "removed from")),
		newSwitch(n.Kind, "protect", "Let only those who may update a group set its members' credentials", "protected", "ambitProtected", "TRUE"),
		newSwitch(n.Kind, "unprotect", "Take the protection off a group", "unprotected", "ambitProtected", "FALSE"))
}

func protection(group api.Entry) string {
	if isTrue(group, "ambitProtected") {
		return "yes"
	}
	return ""
}

func listMembers(in invocation, group string) (fmt.Stringer, error) {
	test := "memberOf"
	if in.has("nested") {
		test += ":" + inChain + ":"
	}
	search := api.Search{Filter: fmt.Sprintf("(%s=%s)", test, ldap.EscapeFilter(group))}
	return in.listEntries(search, []entryColumn{plainColumn("UID", "uid"), plainColumn("NAME", "cn")})
}

func changeMembers(op, done string) func(invocation, string) (fmt.Stringer, error) {
	return func(in invocation, dn string) (fmt.Stringer, error) {
		members, err := in.findAll(in.args[1:], apiclient.Account, apiclient.Group)
		if err != nil {
			return nil, err
		}
		group, err := in.Read(in.ctx, dn, "objectClass")
		if err != nil {
			return nil, err
		}
		// A member is added in one way, and removed in every way that the group has.
		ways := memberAttributes(group)
		if op == "add" {
			ways = ways[:1]
		}
		var changes []api.Change
		for _, member := range members {
			values, err := memberValues(in, dn, member, ways)
			if err != nil {
				return nil, err
			}
			for i, value := range values {
				changes = append(changes, api.Change{Op: op, Attribute: ways[i], Values: []string{value}})
			}
		}
		return outcome{Done: done, DN: dn}, in.Modify(in.ctx, dn, changes...)
	}
}

// memberValues returns the value that names a member in each way. It leaves out
// memberUid, which comes last, where that would name a namesake or nobody.
func memberValues(in invocation, group, member string, ways []string) ([]string, error) {
	last := len(ways) - 1
	values := slices.Repeat([]string{member}, len(ways))
	if ways[last] != "memberUid" {
		return values, nil
	}
	info, err := in.Info(in.ctx)
	if err != nil {
		return nil, err
	}
	account, err := in.Read(in.ctx, member, "uid")
	switch uids := account.Values("uid"); {
	case err != nil:
		return nil, err
	case uids != nil && domainOf(member, info.Suffix) == domainOf(group, info.Suffix):
		return append(values[:last], uids[0]), nil
	case last == 0:
		return nil, fmt.Errorf("a posixGroup lists the uids of its own domain's accounts, and %s has none such", member)
	}
	return values[:last], nil
}

// domainOf returns the RDN of the domain in a DN that the server gave.
func domainOf(dn, suffix string) string {
	rdn, parent := api.SplitDN(dn)
	for len(parent) > len(suffix) {
		rdn, parent = api.SplitDN(parent)
	}
	return rdn
}

// memberAttributes lists the ways in which a group's classes name members, the best first.
func memberAttributes(group api.Entry) (attributes []string) {
	for _, way := range [][2]string{{"groupOfNames", "member"}, {"group", "member"}, {"groupOfUniqueNames", "uniqueMember"}, {"posixGroup", "memberUid"}} {
		if slices.ContainsFunc(group.Values("objectClass"), func(class string) bool { return strings.EqualFold(class, way[0]) }) {
			attributes = append(attributes, way[1])
		}
	}
	if attributes == nil {
		return []string{"member"}
	}
	return slices.Compact(attributes)
}
