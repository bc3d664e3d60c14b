package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.com/ambit/directory"
	"example.com/ambit/internal/apiclient"
)

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup --data DIR FILE",
		Short: "Write one snapshot of the store to a file",
		Long: `Write one snapshot of the store to FILE, or with - to standard output. The server
may be running. The store is verified first, and FILE is replaced only by a backup
that has been read back whole.

A backup holds password hashes: keep it as private as the data directory. It does
not hold the authenticators' key file (secret.key in DIR, unless configured
otherwise), certificates or the configuration. Copy those once, and keep the key
apart from the backups.`,
		Example: `  ambit backup --data ./data ambit.backup
  ambit backup --data ./data - | gzip >ambit.backup.gz`,
		Args: oneFile,
		RunE: runBackup,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || args[0] == "" {
		return usagef("name the backup's file, or - for a pipe")
	}
	return noArguments(cmd, args[1:])
}

type backupResult struct {
	File    string `json:"file"`
	Entries int    `json:"entries"`
}

func (r backupResult) String() string {
	return fmt.Sprintf("Backed up %d entries to %s.\nThe authenticators' key file, certificates and the configuration are not in it.", r.Entries, r.File)
}

func runBackup(cmd *cobra.Command, args []string) error {
	result := backupResult{File: args[0]}
	save := func(backup io.Reader) (int, error) { return saveBackup(backup, result.File) }
	if result.File == "-" {
		if term.IsTerminal(int(os.Stdout.Fd())) {
			return usagef("a backup is binary: name a file, or redirect standard output")
		}
		out := cmd.OutOrStdout()
		cmd.SetOut(cmd.ErrOrStderr())
		result.File = "standard output"
		save = func(backup io.Reader) (int, error) { return directory.CheckBackup(io.TeeReader(backup, out)) }
	}
	err := withOwnServer(cmd, func(client *apiclient.Client) error {
		backup, err := client.Download(cmd.Context(), "/backup")
		if err != nil {
			return err
		}
		defer backup.Close()
		if result.Entries, err = save(backup); err != nil {
			return fmt.Errorf("writing the backup to %s: %w", result.File, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return printResult(cmd, result)
}

// saveBackup leaves at path either what was there or the whole backup.
func saveBackup(backup io.Reader, path string) (entries int, err error) {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return 0, withHint(errors.New("it is not a regular file"), "name a file, or - for standard output")
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".backup-*")
	if err != nil {
		return 0, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	size, err := io.Copy(file, backup)
	if err := errors.Join(err, file.Sync()); err != nil {
		return 0, err
	}
	if entries, err = directory.CheckBackup(io.NewSectionReader(file, 0, size)); err != nil {
		return 0, err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return 0, err
	}
	return entries, syncFolder(filepath.Dir(path))
}
