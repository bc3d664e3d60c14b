package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

func newAdminCommand() *cobra.Command {
	list := newVerb("list", "List the administrators that you can see", listAdministrators)
	list.Flags().String("of", "", "only those whose scope holds the entry `NAME`")

	grant := newEntryVerb(apiclient.Account, "grant NAME PRIVILEGE...", "Grant privileges, or those of a preset", grantPrivileges)
	grant.Example = "  ambit admin grant helen@emea help-desk view-audit --level 20"
	grant.Flags().Int("level", 0, "also set the level to `N`; a new administrator otherwise gets yours")
	revoke := newEntryVerb(apiclient.Account, "revoke NAME [PRIVILEGE...]", "Revoke privileges, or those of a preset", revokePrivileges)
	revoke.Flags().Bool("all", false, "revoke every privilege")
	grant.ValidArgsFunction = completing(1, -1, grantable())
	revoke.ValidArgsFunction = grant.ValidArgsFunction

	scope := newEntryVerb(apiclient.Account, "scope NAME", "Show or change the further domains of a delegated administrator", changeScope)
	scope.Flags().StringArray("add", nil, "add the `DOMAIN`")
	scope.Flags().StringArray("remove", nil, "remove the `DOMAIN`")

	presets := &cobra.Command{
		Use: "presets", Short: "List the presets and the privileges", Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error { return printResult(cmd, catalogue{directory.Catalogue()}) },
	}
	addJSONFlag(presets)
	return newNoun("admin", "Manage administrators and their rights", list, grant, revoke, scope, presets,
		newEntryVerb(apiclient.Account, "show NAME", "Show an account's effective rights", showRights),
		newEntryVerb(apiclient.Account, "level NAME LEVEL", "Set an account's level", setLevel))
}

// grantable lists the names of presets and privileges.
func grantable() (names []string) {
	offer := directory.Catalogue()
	for _, preset := range offer.Presets {
		names = append(names, preset.Name)
	}
	for _, privilege := range offer.Privileges {
		names = append(names, privilege.Name)
	}
	return names
}

// expandPresets goes by the server's names, which may be of another release.
func expandPresets(in invocation, names []string) (privileges []string, err error) {
	var offer directory.Offer
	if err := in.Get(in.ctx, "/privileges", nil, &offer); err != nil {
		return nil, err
	}
	for _, name := range names {
		switch i := slices.IndexFunc(offer.Presets, func(p directory.PresetOffer) bool { return p.Name == name }); {
		case i >= 0:
			privileges = append(privileges, offer.Presets[i].Privileges...)
		case slices.ContainsFunc(offer.Privileges, func(p directory.PrivilegeOffer) bool { return p.Name == name }):
			privileges = append(privileges, name)
		default:
			return nil, usagef("there is no privilege or preset %q; ambit admin presets lists them", name)
		}
	}
	slices.Sort(privileges)
	return slices.Compact(privileges), nil
}

func grantPrivileges(in invocation, dn string) (fmt.Stringer, error) {
	privileges, err := expandPresets(in, in.args[1:])
	if err != nil {
		return nil, err
	}
	changes := []api.Change{{Op: "add", Attribute: "ambitPrivilege", Values: privileges}}
	if level := in.cmd.Flags().Lookup("level"); level.Changed {
		changes = append(changes, replacing("ambitLevel", level.Value.String()))
	}
	return changeRights(in, dn, changes...)
}

func revokePrivileges(in invocation, dn string) (fmt.Stringer, error) {
	switch {
	case in.has("all") == (len(in.args) > 1):
		return nil, usagef("name the privileges to revoke, or give --all")
	case in.has("all"):
		return changeRights(in, dn, replacing("ambitPrivilege"))
	}
	privileges, err := expandPresets(in, in.args[1:])
	if err != nil {
		return nil, err
	}
	if err := in.Modify(in.ctx, dn, api.Change{Op: "delete", Attribute: "ambitPrivilege", Values: privileges}); err != nil {
		return nil, err
	}
	left, err := rightsOf(in, dn)
	for _, name := range privileges {
		if slices.Contains(left.Privileges, name) {
			in.cmd.PrintErrf("ambit: warning: %s still holds, since another of the account's privileges brings it\n", name)
		}
	}
	return left, err
}

func setLevel(in invocation, dn string) (fmt.Stringer, error) {
	level, err := strconv.Atoi(in.args[1])
	if err != nil {
		return nil, usagef("the level must be a number, not %q", in.args[1])
	}
	return changeRights(in, dn, replacing("ambitLevel", strconv.Itoa(level)))
}

func changeScope(in invocation, dn string) (fmt.Stringer, error) {
	var changes []api.Change
	for _, way := range [][2]string{{"remove", "delete"}, {"add", "add"}} {
		domains, err := in.findAll(in.texts(way[0]), apiclient.Domain)
		if err != nil {
			return nil, err
		}
		if domains != nil {
			changes = append(changes, api.Change{Op: way[1], Attribute: "ambitDomainScope", Values: domains})
		}
	}
	return changeRights(in, dn, changes...)
}

// changeRights makes the changes, if there are any, and returns the rights that result.
func changeRights(in invocation, dn string, changes ...api.Change) (fmt.Stringer, error) {
	if changes != nil {
		if err := in.Modify(in.ctx, dn, changes...); err != nil {
			return nil, err
		}
	}
	return rightsOf(in, dn)
}

func showRights(in invocation, dn string) (fmt.Stringer, error) { return rightsOf(in, dn) }

func rightsOf(in invocation, dn string) (rights, error) {
	all, err := in.Administrators(in.ctx, "")
	if i := slices.IndexFunc(all, func(who api.Identity) bool { return who.DN == dn }); i >= 0 {
		return rights{all[i]}, nil
	}
	return rights{api.Identity{DN: dn, Role: "user", Privileges: []string{}, Scope: []string{}}}, err
}

func listAdministrators(in invocation) (_ fmt.Stringer, err error) {
	of := in.text("of")
	if of != "" {
		if of, err = in.Find(in.ctx, of); err != nil {
			return nil, err
		}
	}
	all, err := in.Administrators(in.ctx, of)
	return administratorList{all}, err
}

type rights struct{ api.Identity }

func (r rights) String() string {
	if len(r.Privileges) == 0 {
		return harmless(r.DN) + " holds no privilege, so it is no administrator."
	}
	rows := [][]string{{"Account", r.DN}, {"Role", r.Role}, {"Level", strconv.Itoa(r.Level)}, {"Scope", strings.Join(r.Scope, "; ")}}
	return aligned(append(rows, wrappedRows("Privileges", r.Privileges)...))
}

// wrappedRows spreads words over rows, of which the first has the label.
func wrappedRows(label string, words []string) (rows [][]string) {
	for line := range slices.Chunk(words, 5) {
		rows, label = append(rows, []string{label, strings.Join(line, " ")}), ""
	}
	return rows
}

type administratorList struct {
	Administrators []api.Identity `json:"administrators"`
}

func (l administratorList) String() string {
	rows := [][]string{{"ADMINISTRATOR", "ROLE", "LEVEL", "PRIVILEGES", "SCOPE"}}
	for _, who := range l.Administrators {
		rows = append(rows, []string{who.DN, who.Role, strconv.Itoa(who.Level), strconv.Itoa(len(who.Privileges)), strings.Join(who.Scope, "; ")})
	}
	return aligned(rows)
}

type catalogue struct{ directory.Offer }

func (c catalogue) String() string {
	rows := [][]string{{"PRESET", "PRIVILEGES"}}
	for _, preset := range c.Presets {
		rows = append(rows, wrappedRows(preset.Name, preset.Privileges)...)
	}
	var all []string
	for _, privilege := range c.Privileges {
		all = append(all, privilege.Name)
	}
	return aligned(slices.Concat(rows, [][]string{{"", ""}}, wrappedRows("All privileges", all)))
}
