package main

import (
	"github.com/spf13/cobra"

	"example.com/ambit/internal/apiclient"
)

func newOUCommand() *cobra.Command {
	n := entryNoun{
		Kind: apiclient.OU, searched: []string{"ou", "description"}, computed: []string{"numSubordinates"},
		columns: []entryColumn{plainColumn("OU", "ou"), plainColumn("DESCRIPTION", "description")},
	}
	create := n.createCommand("  ambit ou create sales@emea\n  ambit ou create nordics --in sales@emea", ofClass("organizationalUnit"))
	return newNoun("ou", "Manage organisational units",
		n.listCommand(), n.showCommand(), create, n.setCommand(), n.renameCommand(), n.moveCommand(), n.deleteCommand())
}

func newDomainCommand() *cobra.Command {
	n := entryNoun{
		Kind: apiclient.Domain, searched: []string{"dc", "description"}, computed: []string{"numSubordinates"},
		columns: []entryColumn{
			plainColumn("DOMAIN", "dc"), plainColumn("UPN SUFFIXES", "associatedDomain"), plainColumn("DESCRIPTION", "description"),
		},
	}
	create := n.createCommand("  ambit domain create emea associatedDomain=emea.example.com", ofClass("domain"))
	return newNoun("domain", "Manage domains",
		n.listCommand(), n.showCommand(), create, n.setCommand(), n.renameCommand(), n.deleteCommand())
}

// ofClass completes an entry that needs only its class.
func ofClass(class string) func(invocation, draft) (string, error) {
	return func(_ invocation, d draft) (string, error) {
		d.suggest("objectClass", "top", class)
		return "", nil
	}
}
