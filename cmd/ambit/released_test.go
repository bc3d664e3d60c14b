package main

import (
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/ambit/internal/released"
)

func TestReleasedCommands(t *testing.T) {
	root := newRootCommand()
	// Cobra adds its own commands and flags only when it runs.
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	released.Keep(t, "commands.txt", commandLines("", root))
}

// commandLines gives a shorthand a line of its own, so that a flag may gain one. Inherited
// flags count as the command's own, so that a flag may move to a parent.
func commandLines(parent string, cmd *cobra.Command) (lines []string) {
	cmd.InitDefaultHelpFlag()
	path := parent + cmd.Name()
	lines = append(lines, path)
	for _, alias := range cmd.Aliases {
		lines = append(lines, parent+alias)
	}
	for _, flags := range []*pflag.FlagSet{cmd.LocalFlags(), cmd.InheritedFlags()} {
		flags.VisitAll(func(f *pflag.Flag) {
			lines = append(lines, path+" --"+f.Name+" "+f.Value.Type())
			if f.Shorthand != "" {
				lines = append(lines, path+" -"+f.Shorthand+" is --"+f.Name)
			}
		})
	}
	for _, child := range cmd.Commands() {
		lines = append(lines, commandLines(path+" ", child)...)
	}
	return lines
}

// A newer command may talk to a server that has not been restarted, and the other way round.
func TestReleasedControlRoutes(t *testing.T) {
	released.KeepRoutes(t, "routes.txt", ownerRoutes(nil))
}
