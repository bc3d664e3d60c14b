package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export --data DIR",
		Short: "Write the whole directory as LDIF, or its users as CSV",
		Long: `Write the whole directory to standard output as LDIF, or its users as CSV.
The LDIF holds password hashes: keep it as private as the data directory. The server must be stopped.`,
		Args: noArguments,
		RunE: runExport,
	}
	addStoreFlags(cmd)
	cmd.Flags().String("format", "ldif", "`ldif` for everything, or csv for a list of users with no secrets")
	cmd.Flags().Bool("dry-run", false, "read everything and write nothing")
	return cmd
}

func runExport(cmd *cobra.Command, _ []string) error {
	format, _ := cmd.Flags().GetString("format")
	if format != "ldif" && format != "csv" {
		return usagef("--format is ldif or csv, not %q", format)
	}
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	d, err := openOffline(cmd, cfg)
	if err != nil {
		return err
	}
	out, bar := cmd.OutOrStdout(), newProgress(cmd)
	dryRun, _ := cmd.Flags().GetBool("dry-run")
	if dryRun {
		out = io.Discard
	}
	req := directory.ExportRequest{UserList: format == "csv", Progress: func(done int) { bar.show("exporting", done, 0) }}
	entries, err := d.Export(cmd.Context(), d.Owner(), req, out)
	bar.clear()
	if err = errors.Join(err, d.Close()); err == nil && dryRun {
		cmd.PrintErrf("dry run, nothing written: would export %d entries\n", entries)
	}
	return err
}
