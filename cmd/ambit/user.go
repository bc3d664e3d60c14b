package main

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory/credential"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

func newUserCommand() *cobra.Command {
	n := entryNoun{
		Kind: apiclient.Account, searched: []string{"uid", "cn", "mail"}, computed: []string{"memberOf"},
		columns: []entryColumn{
			plainColumn("UID", "uid"), plainColumn("NAME", "cn"), plainColumn("ROLE", "ambitRole"),
			{"STATE", []string{"ambitDisabled", "ambitLocked", "ambitServiceUser"}, accountState},
		},
	}
	create := n.createCommand("  ambit user create omar --in sales@emea cn='Omar Haddad' mail=omar@example.com", completeAccount)
	create.Long = "Create one account. Unless a flag says otherwise, its password is generated and printed once."
	addNewPasswordFlags(create)
	create.Flags().Bool("no-password", false, "give it no password, as for a service user to be")
	return newNoun("user", "Manage accounts",
		n.listCommand(), n.showCommand(), create, n.setCommand(), n.renameCommand(), n.moveCommand(), n.deleteCommand(),
		newPasswordCommand(),
		newSwitch(n.Kind, "enable", "Let a disabled account sign in again", "enabled", "ambitDisabled", "FALSE"),
		newSwitch(n.Kind, "disable", "Keep an account from signing in", "disabled", "ambitDisabled", "TRUE"),
		newSwitch(n.Kind, "unlock", "Unlock an account that wrong passwords have locked", "unlocked", "ambitLocked", "FALSE"))
}

func isTrue(e api.Entry, attribute string) bool { return slices.Contains(e.Values(attribute), "TRUE") }

func accountState(e api.Entry) string {
	var states []string
	for _, state := range [][2]string{{"ambitServiceUser", "service"}, {"ambitDisabled", "disabled"}, {"ambitLocked", "locked"}} {
		if isTrue(e, state[0]) {
			states = append(states, state[1])
		}
	}
	if states == nil {
		return "active"
	}
	return strings.Join(states, ", ")
}

func replacing(attribute string, values ...string) api.Change {
	return api.Change{Op: "replace", Attribute: attribute, Values: values}
}

func newSwitch(kind apiclient.Kind, verb, short, done, attribute, value string) *cobra.Command {
	return newEntryVerb(kind, verb+" NAME", short, func(in invocation, dn string) (fmt.Stringer, error) {
		return outcome{Done: done, DN: dn}, in.Modify(in.ctx, dn, replacing(attribute, value))
	})
}

func addNewPasswordFlags(cmd *cobra.Command) {
	cmd.Flags().String("new-password-file", "", "read the new password from `FILE`")
	cmd.Flags().Bool("ask", false, "ask for the new password on the terminal")
}

func choosesPassword(in invocation) bool {
	return in.has("ask") || flagOrVariable(in.cmd, "new-password-file") != ""
}

func completeAccount(in invocation, d draft) (generated string, err error) {
	if d.Values("objectClass") == nil {
		d.suggest("objectClass", "top", "person", "organizationalPerson", "inetOrgPerson")
		if d.Values("uidNumber") != nil {
			d.Attributes["objectClass"] = append(d.Attributes["objectClass"], "posixAccount")
		}
		suggestNames(d)
	}
	var password string
	switch {
	case in.has("no-password") && choosesPassword(in):
		return "", usagef("--no-password does not go with a new password")
	case in.has("no-password"):
		return "", nil
	case choosesPassword(in):
		password, err = chosenPassword(in.cmd)
	default:
		var info api.Info
		info, err = in.Info(in.ctx)
		generated = credential.NewPassword(info.PasswordMinLength)
		password = generated
	}
	d.suggest("userPassword", password)
	return generated, err
}

// suggestNames fills in the cn and sn that a person must have.
func suggestNames(d draft) {
	words := slices.Concat(d.Values("givenName"), d.Values("sn"))
	if words == nil || strings.HasPrefix(strings.ToLower(d.DN), "cn=") {
		words = []string{d.name}
	}
	d.suggest("cn", strings.Join(words, " "))
	words = strings.Fields(d.Values("cn")[0])
	if len(words) > 0 {
		d.suggest("sn", words[len(words)-1])
	}
}

func newPasswordCommand() *cobra.Command {
	cmd := newEntryVerb(apiclient.Account, "password [NAME]", "Reset an account's password, or change your own", resetPassword)
	cmd.Long = `Reset an account's password. Unless a flag says otherwise, it is generated and printed once.

Without NAME, change the password of the account given with --as. That needs no
privilege, and works also when the password is due.`
	addNewPasswordFlags(cmd)
	cmd.Flags().Bool("must-change", false, "have the account choose another before it can sign in")
	reset := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return changeOwnPassword(cmd)
		}
		return reset(cmd, args)
	}
	return cmd
}

func resetPassword(in invocation, dn string) (fmt.Stringer, error) {
	if err := wantServiceUser(in, dn, false, "replace its key with ambit apikey rotate"); err != nil {
		return nil, err
	}
	request := api.SetPassword{Account: &dn, MustChange: in.has("must-change")}
	if choosesPassword(in) {
		password, err := chosenPassword(in.cmd)
		if err != nil {
			return nil, err
		}
		request.New = &password
	}
	generated, err := in.SetPassword(in.ctx, request)
	return outcome{Done: "set the password of", DN: dn, Password: generated}, err
}

func changeOwnPassword(cmd *cobra.Command) error {
	online, err := isOnline(cmd)
	if err != nil {
		return err
	}
	if !online || cmd.Flags().Changed("must-change") || cmd.Flags().Changed("apikey-file") {
		return usagef("NAME is missing")
	}
	client, name, err := reachServer(cmd)
	if err != nil {
		return err
	}
	request := api.ChangePassword{Name: name}
	if request.Old, err = ownPassword(cmd, name); err != nil {
		return err
	}
	if request.New, err = chosenPassword(cmd); err != nil {
		return err
	}
	err = client.Do(cmd.Context(), http.MethodPost, "/password/change", request, nil)
	if err := errors.Join(explainFailure(err), client.Close(cmd.Context())); err != nil {
		return err
	}
	return printResult(cmd, outcome{Done: "changed the password of", DN: name})
}
