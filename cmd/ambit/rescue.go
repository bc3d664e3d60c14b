package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
)

func newRescueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rescue --data DIR [NAME]",
		Short: "Regain access when no administrator can sign in",
		Long: `Regain access when no administrator can sign in. The server must be stopped,
but for a node of a cluster, which must be running and have a leader.

Without NAME it resets the first administrator's password and lock. With NAME it
makes, or repairs, that account in the master domain, with all privileges and
the top level. Either unassigns the account's authenticators, and is audited.

Without --password-file a password is generated and printed once.`,
		Args: func(cmd *cobra.Command, args []string) error { return noArguments(cmd, args[min(1, len(args)):]) },
		RunE: runRescue,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	cmd.Flags().String("password-file", "", "read the new password from `FILE`")
	return cmd
}

type rescueResult struct {
	Administrator string `json:"administrator"`
	Password      string `json:"password,omitempty"` // only one that was generated
}

func (r rescueResult) String() string {
	return "Rescued " + r.Administrator + "." + showOnce(r.Password)
}

func runRescue(cmd *cobra.Command, args []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	password, generated, err := firstPassword(cmd, cfg.Passwords.Policy.MinLength)
	if err != nil {
		return err
	}
	var result rescueResult
	if generated {
		result.Password = password
	}
	d, err := openOffline(cmd, cfg)
	if errors.Is(err, directory.ErrStoreInUse) {
		result.Administrator, err = rescueNode(cmd, cfg, rescueRequest{cmp.Or(args...), password}, err)
	} else if err == nil {
		result.Administrator, err = d.Rescue(cmd.Context(), cmp.Or(args...), password)
		err = errors.Join(err, d.Close())
	}
	if err != nil {
		return err
	}
	return printResult(cmd, result)
}
