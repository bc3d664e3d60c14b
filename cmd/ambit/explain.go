package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
)

func newExplainCommand() *cobra.Command {
	cmd := newVerb("explain ACTOR ACTION TARGET", "Say whether an account may do something, and by which rule", func(in invocation) (fmt.Stringer, error) {
		v, err := in.Explain(in.ctx, directory.Question{Actor: in.args[0], Action: in.args[1], Target: in.args[2], To: in.text("to")})
		return explained{v}, err
	})
	cmd.Example = "  ambit explain helen@emea set-password omar@emea\n  ambit explain dana@emea create-user sales@emea"
	return askingAboutActions(cmd, 1)
}

func newWhoCanCommand() *cobra.Command {
	cmd := newVerb("who-can ACTION TARGET", "List the administrators who may do something", func(in invocation) (fmt.Stringer, error) {
		who, err := in.WhoCan(in.ctx, directory.Question{Action: in.args[0], Target: in.args[1], To: in.text("to")})
		return administratorList{who}, err
	})
	cmd.Example = "  ambit who-can delete-user omar@emea"
	return askingAboutActions(cmd, 0)
}

// askingAboutActions completes a command that has an action among its arguments.
func askingAboutActions(cmd *cobra.Command, position int) *cobra.Command {
	cmd.Long = cmd.Short + ".\nIt covers only what you can see. For creating, TARGET is the container.\n\n" +
		namesHelp + "\n\n" + aligned(wrappedRows("Actions:", directory.Actions()))
	cmd.Flags().String("to", "", "for a move, the domain or OU `NAME` to move to")
	cmd.ValidArgsFunction = completing(position, position, directory.Actions())
	return cmd
}

type explained struct{ directory.Verdict }

func (e explained) String() string {
	word := "denied"
	if e.Allowed {
		word = "allowed"
	}
	return fmt.Sprintf("%s: %s (rule: %s)", word, strings.TrimSuffix(e.Reason, "."), e.Rule)
}
