package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/apiclient"
)

func newAuditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit (--data DIR | --as NAME)",
		Short: "Show the audit log, newest first",
		Long: `Show the audit log, newest first: all of it for the owner of the files, or what
an account may see of it.

A TIME is a date or a time in UTC (2030-01-31, 2030-01-31T09:00), a time with its
zone (2030-01-31T09:00:00+01:00), or an age (90m, 24h, 7d).`,
		Example: `  ambit audit --data ./data --outcome refused --since 24h
  ambit audit --data ./data --target uid=omar --limit 0 --json`,
		Args: noArguments,
		RunE: runAudit,
	}
	verify := &cobra.Command{
		Use:   "verify (--data DIR | --as NAME)",
		Short: "Check the audit log's hash chain",
		Long:  "Check the audit log's hash chain, and print its last hash.",
		Args:  noArguments,
		RunE:  runAuditVerify,
	}
	for _, c := range []*cobra.Command{cmd, verify} {
		addStoreFlags(c)
		addServerFlags(c)
		addJSONFlag(c)
	}
	addAuditQueryFlags(cmd)
	cmd.Flags().Bool("verify", false, "the same as: ambit audit verify")
	cmd.AddCommand(verify)
	return cmd
}

func runAudit(cmd *cobra.Command, args []string) error {
	if verify, _ := cmd.Flags().GetBool("verify"); verify {
		for _, flag := range auditQueryFlags {
			if cmd.Flags().Changed(flag.name) {
				return usagef("--verify checks the whole log, and takes no --%s", flag.name)
			}
		}
		return runAuditVerify(cmd, args)
	}
	q, err := auditQuery(cmd, time.Now())
	if err != nil {
		return err
	}
	return withClient(cmd, func(client *apiclient.Client) error { return showAudit(cmd, client, q) })
}

var errAuditLimit = errors.New("the limit is reached")

func showAudit(cmd *cobra.Command, client *apiclient.Client, q directory.AuditQuery) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	table := newAuditTable(out)
	show := table.add
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		lines := json.NewEncoder(out)
		show = func(r directory.AuditRecord) error { return lines.Encode(r) }
	}
	limit, shown := q.Limit, 0
	if limit > 0 {
		q.Limit++ // to learn whether there are more
	}
	err := client.Audit(cmd.Context(), q, func(r directory.AuditRecord) error {
		shown++
		if limit > 0 && shown > limit {
			return errAuditLimit
		}
		return show(r)
	})
	flushErr := errors.Join(table.Flush(), out.Flush())
	switch {
	case errors.Is(err, errAuditLimit):
		cmd.PrintErrf("More records match than these %d; --limit 0 shows all.\n", limit)
	case err != nil:
		return err
	case shown == 0:
		cmd.PrintErrln("No record matches.")
	}
	return flushErr
}

type auditChainResult directory.AuditChain

func (c auditChainResult) String() string {
	if c.First > c.Last {
		return fmt.Sprintf("no records: all %d are past their retention", c.Last)
	}
	return fmt.Sprintf("records %d to %d: the hash chain holds\nlast hash: %s", c.First, c.Last, c.Hash)
}

func runAuditVerify(cmd *cobra.Command, _ []string) error {
	return withClient(cmd, func(client *apiclient.Client) error {
		chain, err := client.VerifyAudit(cmd.Context())
		if err != nil {
			return err
		}
		return printResult(cmd, auditChainResult(chain))
	})
}
