package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"

	"example.com/ambit/internal/apiclient"
)

// newAdministrationCommands returns the commands that go through the API, online or offline.
func newAdministrationCommands() []*cobra.Command {
	return []*cobra.Command{
		newUserCommand(), newGroupCommand(), newOUCommand(), newDomainCommand(), newAdminCommand(), newAPIKeyCommand(), newDeletedCommand(),
		newAuthenticatorCommand(), newExplainCommand(), newWhoCanCommand(), newPolicyCommand(), newPendingCommand(), newReportCommand(),
	}
}

const namesHelp = `A name is a DN, with or without the suffix, or short: UID@DOMAIN for an account,
NAME or NAME@DOMAIN for a group or an OU, and NAME for a domain.`

func newNoun(name, short string, verbs ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, Long: short + ".\n\n" + namesHelp,
		Args: cobra.ArbitraryArgs, RunE: noSuchCommand, SuggestionsMinimumDistance: 2,
	}
	cmd.AddCommand(verbs...)
	return cmd
}

// invocation is one run of a command that has its client.
type invocation struct {
	*apiclient.Client
	ctx  context.Context
	cmd  *cobra.Command
	args []string
}

func (in invocation) text(flag string) string {
	value, _ := in.cmd.Flags().GetString(flag)
	return value
}

func (in invocation) texts(flag string) []string {
	values, _ := in.cmd.Flags().GetStringArray(flag)
	return values
}

func (in invocation) has(flag string) bool {
	value, _ := in.cmd.Flags().GetBool(flag)
	return value
}

func (in invocation) findAll(names []string, kinds ...apiclient.Kind) (dns []string, err error) {
	for _, name := range names {
		dn, err := in.Find(in.ctx, name, kinds...)
		if err != nil {
			return nil, err
		}
		dns = append(dns, dn)
	}
	return dns, nil
}

// newVerb makes a command that runs with a client and prints its result. The
// words of use say which arguments it takes: NAME, [OPTIONAL] and SEVERAL...
func newVerb(use, short string, run func(invocation) (fmt.Stringer, error)) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: argumentsOfUse, ValidArgsFunction: cobra.NoFileCompletions}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withClient(cmd, func(client *apiclient.Client) error {
			result, err := run(invocation{client, cmd.Context(), cmd, args})
			if err != nil {
				return printWaiting(cmd, result, err)
			}
			return printResult(cmd, result)
		})
	}
	addServerFlags(cmd)
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

// newEntryVerb is newVerb for a command whose first argument names an entry of one kind.
func newEntryVerb(kind apiclient.Kind, use, short string, run func(in invocation, dn string) (fmt.Stringer, error)) *cobra.Command {
	return newVerb(use, short, func(in invocation) (fmt.Stringer, error) {
		dn, err := in.Find(in.ctx, in.args[0], kind)
		if err != nil {
			return nil, err
		}
		return run(in, dn)
	})
}

func argumentsOfUse(cmd *cobra.Command, args []string) error {
	words := strings.Fields(cmd.Use)[1:]
	for i, word := range words {
		switch {
		case i >= len(args) && !strings.HasPrefix(word, "["):
			return usagef("%s is missing", strings.TrimSuffix(word, "..."))
		case i < len(args) && args[i] == "":
			return usagef("%s is empty", strings.Trim(word, "[]."))
		case strings.Contains(word, "..."):
			return nil
		}
	}
	return noArguments(cmd, args[min(len(words), len(args)):])
}

// completing offers words for the arguments from first to last, or with a negative last to the end.
func completing(first, last int, words []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) < first || last >= 0 && len(args) > last {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}

// outcome is the result of a write.
type outcome struct {
	Done     string `json:"done"`
	DN       string `json:"dn"`
	Password string `json:"password,omitempty"` // only one that was generated
}

func (o outcome) String() string {
	return strings.ToUpper(o.Done[:1]) + o.Done[1:] + " " + harmless(o.DN) + "." + showOnce(o.Password)
}

// aligned lays rows out in columns.
func aligned(rows [][]string) string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = harmless(cell)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	table.Flush()
	var lines []string
	for line := range strings.Lines(b.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	return strings.Join(lines, "\n")
}

// harmless quotes text that would otherwise steer the terminal or fake a line.
func harmless(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }) {
		return strconv.Quote(text)
	}
	return text
}
