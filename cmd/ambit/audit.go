package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
)

func newAuditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit --data DIR",
		Short: "Show the audit log, newest first",
		Long: `Show the audit log, newest first. The server must be stopped.

A TIME is a date or a time in UTC (2030-01-31, 2030-01-31T09:00), a time with its
zone (2030-01-31T09:00:00+01:00), or an age (90m, 24h, 7d).`,
		Example: `  ambit audit --data ./data --outcome refused --since 24h
  ambit audit --data ./data --target uid=omar --limit 0 --json`,
		Args: noArguments,
		RunE: runAudit,
	}
	verify := &cobra.Command{
		Use:   "verify --data DIR",
		Short: "Check the audit log's hash chain",
		Long:  "Check the audit log's hash chain, and print its last hash. The server must be stopped.",
		Args:  noArguments,
		RunE:  runAuditVerify,
	}
	for _, c := range []*cobra.Command{cmd, verify} {
		addStoreFlags(c)
		addJSONFlag(c)
	}
	addAuditQueryFlags(cmd)
	cmd.Flags().Bool("verify", false, "the same as: ambit audit verify")
	cmd.AddCommand(verify)
	return cmd
}

// auditSource is a place to read the audit log from.
type auditSource interface {
	Audit(ctx context.Context, q directory.AuditQuery, emit func(directory.AuditRecord) error) error
	VerifyAudit(ctx context.Context) (directory.AuditChain, error)
	Close() error
}

// storedAudit reads the log as the owner of the files.
type storedAudit struct{ *directory.Directory }

func (s storedAudit) Audit(ctx context.Context, q directory.AuditQuery, emit func(directory.AuditRecord) error) error {
	return s.Directory.Audit(ctx, s.Owner(), q, emit)
}

func (s storedAudit) VerifyAudit(ctx context.Context) (directory.AuditChain, error) {
	return s.Directory.VerifyAudit(ctx, s.Owner())
}

func openAuditSource(cmd *cobra.Command) (auditSource, error) {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return nil, err
	}
	d, err := openDirectory(cfg.Data, directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log)))
	if err != nil {
		return nil, err
	}
	return storedAudit{d}, nil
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
	source, err := openAuditSource(cmd)
	if err != nil {
		return err
	}
	return errors.Join(showAudit(cmd, source, q), source.Close())
}

var errAuditLimit = errors.New("the limit is reached")

func showAudit(cmd *cobra.Command, source auditSource, q directory.AuditQuery) error {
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
	err := source.Audit(cmd.Context(), q, func(r directory.AuditRecord) error {
		if shown++; limit > 0 && shown > limit {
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
	source, err := openAuditSource(cmd)
	if err != nil {
		return err
	}
	chain, err := source.VerifyAudit(cmd.Context())
	if err := errors.Join(err, source.Close()); err != nil {
		return err
	}
	return printResult(cmd, auditChainResult(chain))
}
