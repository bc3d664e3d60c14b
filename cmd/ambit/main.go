// Ambit is an LDAP directory with safe delegated administration.
//
// This package only wires things together: a file for each subcommand, and
// beside them what several share. Results go to standard output, logs and errors
// to standard error. The exit status is 0 for success, 1 for failure and 2 for
// wrong usage.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func main() {
	// A closed pipe must be a write error, not a death that skips cleaning up.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	if cmd, err := newRootCommand().ExecuteContextC(ctx); err != nil {
		os.Exit(report(cmd, err))
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ambit",
		Short: "An LDAP directory with safe delegated administration",
		Example: `  ambit serve --demo          try it, with no set-up
  ambit init  --data ./data   make a directory
  ambit serve --data ./data   serve it`,
		Version:                    version(),
		Args:                       cobra.ArbitraryArgs,
		RunE:                       noSuchCommand,
		SilenceErrors:              true,
		SilenceUsage:               true,
		SuggestionsMinimumDistance: 2,
	}
	root.SetFlagErrorFunc(badFlag)
	root.AddCommand(
		newInitCommand(),
		newServeCommand(),
		newConfigCommand(),
		newRescueCommand(),
		newUpstreamCommand(),
		newClusterCommand(),
		newImportCommand(),
		newExportCommand(),
		newAuditCommand(),
		newBackupCommand(),
		newRestoreCommand(),
		newVerifyCommand(),
		newVersionCommand(),
	)
	root.AddCommand(newAdministrationCommands()...)
	return root
}

func noSuchCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		cmd.PrintErrln(cmd.UsageString())
		return usageError{errors.New("no command given")}
	}
	if meant := cmd.SuggestionsFor(args[0]); len(meant) > 0 {
		return usagef("unknown command %q; did you mean %s?", args[0], strings.Join(meant, " or "))
	}
	return usagef("unknown command %q", args[0])
}

func badFlag(cmd *cobra.Command, err error) error {
	if e, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if name, _, _ := strings.Cut(e.GetSpecifiedShortnames(), "="); cmd.Flags().Lookup(name) != nil {
			return usagef("unknown flag -%s; did you mean --%[1]s?", name)
		}
	}
	return usageError{err}
}

func noArguments(_ *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usagef("unexpected argument %q", args[0])
	}
	return nil
}
