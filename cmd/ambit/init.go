package main

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/textfile"
)

const defaultSuffix = "dc=example,dc=com"

func newInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init --data DIR",
		Short: "Make a new directory",
		Long: `Make a new directory, with the master domain and the first administrator,
uid=admin,dc=master,SUFFIX. DIR must be absent or empty.

Without --password-file a password is generated and printed once.`,
		Args: noArguments,
		RunE: runInit,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	cmd.Flags().String("suffix", defaultSuffix, "the `DN` at the top of the tree")
	cmd.Flags().String("password-file", "", "read the first administrator's password from `FILE`")
	return cmd
}

type initResult struct {
	Data          string `json:"data"`
	Suffix        string `json:"suffix"`
	Administrator string `json:"administrator"`
	Password      string `json:"password,omitempty"` // only one that was generated
}

func (r initResult) String() string {
	return fmt.Sprintf("Made %s in %s.\nAdministrator: %s%s", r.Suffix, r.Data, r.Administrator, showOnce(r.Password))
}

// showOnce returns the lines for a generated password, if there is one.
func showOnce(password string) string {
	if password == "" {
		return ""
	}
	return "\nPassword:      " + password + "\nKeep this password: it is not shown again."
}

func runInit(cmd *cobra.Command, _ []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	suffix, err := schema.Builtin().ParseName(flagOrVariable(cmd, "suffix"))
	if err != nil {
		return usagef("the suffix must be a DN such as %s: %w", defaultSuffix, err)
	}
	result := initResult{Data: cfg.Data, Suffix: suffix.String(), Administrator: "uid=admin,dc=master," + suffix.String()}
	password, generated, err := firstPassword(cmd, cfg.Passwords.Policy.MinLength)
	if err != nil {
		return err
	}
	if generated {
		result.Password = password
	}

	folder, err := stageFolder(cfg.Data)
	if err != nil {
		return err
	}
	err = directory.Init(folder.stage, result.Suffix, password, directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log)))
	if err == nil {
		err = folder.commit()
	}
	if err == nil {
		err = printResult(cmd, result) // if this fails, nobody knows the password
	}
	if err != nil {
		return errors.Join(err, folder.undo())
	}
	return nil
}

func firstPassword(cmd *cobra.Command, minLength int) (password string, generated bool, err error) {
	file := flagOrVariable(cmd, "password-file")
	if file == "" {
		return credential.NewPassword(minLength), true, nil
	}
	if password, err = textfile.ReadSecret(file); err != nil {
		return "", false, fmt.Errorf("reading the password: %w", err)
	}
	invisible := func(r rune) bool { return !unicode.IsPrint(r) }
	if password != strings.TrimSpace(password) || strings.ContainsFunc(password, invisible) {
		cmd.PrintErrf("ambit: warning: %s has white space at an end, a second line or an invisible character; "+
			"that is part of the password\n", file)
	}
	return password, false, nil
}
