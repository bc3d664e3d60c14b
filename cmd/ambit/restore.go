package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
)

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore --data DIR FILE",
		Short: "Make a directory from a backup",
		Long: `Make a directory from the backup in FILE, or with - on standard input. DIR must be
absent or empty, and stays so unless the backup is whole and the result verifies.

Afterwards copy the authenticators' key file to its place, if there is one.`,
		Args: oneFile,
		RunE: runRestore,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

type restoreResult struct {
	Data string `json:"data"`
	directory.Restored
}

func (r restoreResult) String() string {
	text := fmt.Sprintf("Restored %s in %s: %d entries, and the audit log up to record %d.", r.Suffix, r.Data, r.Entries, r.Audit.Last)
	if r.NeedsSecretKey {
		text += fmt.Sprintf("\nIts authenticators need their key file, which is in no backup: copy that to %s, or to where the configuration names it.",
			filepath.Join(r.Data, "secret.key"))
	}
	return text
}

func runRestore(cmd *cobra.Command, args []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	backup := cmd.InOrStdin()
	if args[0] != "-" {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		backup = file
	}
	folder, err := stageFolder(cfg.Data)
	if err != nil {
		return err
	}
	restored, err := directory.Restore(cmd.Context(), folder.stage, backup, directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log)))
	if err == nil {
		err = folder.commit()
	}
	if err != nil {
		return errors.Join(fmt.Errorf("nothing was restored: %w", err), folder.undo())
	}
	return printResult(cmd, restoreResult{cfg.Data, restored})
}
