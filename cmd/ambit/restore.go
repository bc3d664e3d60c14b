package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
)

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore --data DIR [--salvage] FILE",
		Short: "Make a directory from a backup",
		Long: `Make a directory from the backup in FILE, or with - on standard input. DIR must be
absent or empty, and stays so unless the backup is whole and the result verifies.

With --salvage, FILE may be damaged, and may also be the data directory of a server
that is stopped. All that is whole comes back with new indexes, and the rest is listed.

Afterwards copy the authenticators' key file to its place, if there is one.`,
		Args: oneFile,
		RunE: runRestore,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	cmd.Flags().Bool("salvage", false, "bring back what is whole in a damaged backup or data directory")
	return cmd
}

type restoreResult struct {
	Data string `json:"data"`
	directory.Restored
	Losses []string `json:"losses,omitzero"` // of a salvage
}

func (r restoreResult) String() string {
	text := fmt.Sprintf("Restored %s in %s: %d entries, and the audit log up to record %d.", r.Suffix, r.Data, r.Entries, r.Audit.Last)
	if len(r.Losses) > 0 {
		text += "\n\nNot all was whole:\n  " + strings.Join(r.Losses, "\n  ") +
			"\n\nLook at each before you serve this. An account whose authenticator is lost binds by its password alone, " +
			"and ambit rescue mends the first administrator."
	}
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
	salvage, _ := cmd.Flags().GetBool("salvage")
	backup, oldData := cmd.InOrStdin(), ""
	if info, err := os.Stat(args[0]); err == nil && info.IsDir() {
		if !salvage {
			return usagef("%s is a folder: name a backup, or give --salvage to read a damaged data directory", args[0])
		}
		oldData = args[0]
	} else if args[0] != "-" {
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
	var made directory.Salvaged
	ctx, options := cmd.Context(), directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log))
	switch {
	case oldData != "":
		made, err = directory.SalvageFiles(ctx, folder.stage, oldData, options)
	case salvage:
		made, err = directory.Salvage(ctx, folder.stage, backup, options)
	default:
		made.Restored, err = directory.Restore(ctx, folder.stage, backup, options)
	}
	if err == nil {
		err = folder.commit()
	}
	if err == nil {
		return printResult(cmd, restoreResult{cfg.Data, made.Restored, made.Losses})
	}
	err = errors.Join(fmt.Errorf("nothing was restored: %w", err), folder.undo())
	if !salvage && (errors.Is(err, directory.ErrBadBackup) || errors.Is(err, directory.ErrBackupOfDamage)) {
		return withHint(err, "take another backup, or bring back what is whole in this one with --salvage")
	}
	return err
}
