package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/control"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export --data DIR",
		Short: "Write the whole directory as LDIF, or its users as CSV",
		Long: `Write the whole directory to standard output as LDIF, or its users as CSV.
The LDIF holds password hashes: keep it as private as the data directory. The server may be running.`,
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
	out := cmd.OutOrStdout()
	dryRun, _ := cmd.Flags().GetBool("dry-run")
	req := directory.ExportRequest{UserList: format == "csv"}
	var entries int
	err = withRunningServer(cmd, cfg, func(client *apiclient.Client) error {
		if dryRun {
			return client.Control(cmd.Context(), "/export/count", exportCount{req.UserList}, &entries)
		}
		export, err := client.Download(cmd.Context(), "/export/"+format)
		if err != nil {
			return err
		}
		defer export.Close()
		if _, err := io.Copy(out, export); err != nil {
			return fmt.Errorf("the export is incomplete: %w", err)
		}
		return nil
	})
	if errors.Is(err, control.ErrNoServer) {
		if dryRun {
			out = io.Discard
		}
		entries, err = exportOffline(cmd, cfg, req, out)
	}
	if err == nil && dryRun {
		cmd.PrintErrf("dry run, nothing written: would export %d entries\n", entries)
	}
	return err
}

func exportOffline(cmd *cobra.Command, cfg config.Config, req directory.ExportRequest, out io.Writer) (int, error) {
	d, err := openOffline(cmd, cfg)
	if err != nil {
		return 0, err
	}
	bar := newProgress(cmd)
	req.Progress = func(done int) { bar.show("exporting", done, 0) }
	entries, err := d.Export(cmd.Context(), d.Owner(), req, out)
	bar.clear()
	return entries, errors.Join(err, d.Close())
}

// exportCount asks for a dry run.
type exportCount struct{ UserList bool }

func addExportRoutes(routes *http.ServeMux, d *directory.Directory) {
	for format, userList := range map[string]bool{"ldif": false, "csv": true} {
		routes.Handle("GET "+control.Prefix+"/export/"+format, control.Stream(func(ctx context.Context, out io.Writer) error {
			_, err := d.Export(ctx, d.Owner(), directory.ExportRequest{UserList: userList}, out)
			return err
		}))
	}
	routes.Handle("POST "+control.Prefix+"/export/count", control.JSON(func(ctx context.Context, req exportCount) (int, error) {
		return d.Export(ctx, d.Owner(), directory.ExportRequest{UserList: req.UserList}, io.Discard)
	}))
}
