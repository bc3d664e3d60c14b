package main

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/config"
)

func newConfigCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "config", Short: "Check a configuration", Args: noArguments,
		RunE: func(*cobra.Command, []string) error { return usagef("say what to do: check") },
	}
	check := &cobra.Command{
		Use:   "check (FILE | --config FILE)",
		Short: "Say what is wrong with a configuration",
		Long: `Read a configuration as serve would, with the AMBIT_* variables, the certificate and
the upstreams' files, and list the keys that differ from their defaults. It opens
neither the store nor a connection, so the server may be running.`,
		RunE: runConfigCheck,
	}
	addStoreFlags(check)
	addJSONFlag(check)
	cmd.AddCommand(check)
	return cmd
}

type configCheck struct {
	File string   `json:"file"`
	Set  []string `json:"set"`
}

func (c configCheck) String() string {
	text := c.File + " is valid"
	for _, key := range c.Set {
		text += "\n  sets " + key
	}
	return text
}

func runConfigCheck(cmd *cobra.Command, args []string) error {
	if len(args) > 0 && !cmd.Flags().Changed("config") {
		if err := cmd.Flags().Set("config", args[0]); err != nil {
			return err
		}
		args = args[1:]
	}
	if err := noArguments(cmd, args); err != nil {
		return err
	}
	file := flagOrVariable(cmd, "config")
	if file == "" {
		return usagef("name the file to check")
	}
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	if err := checkNamedFiles(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log)); err != nil {
		return err
	}
	return printResult(cmd, configCheck{file, append([]string{}, config.Changes(config.Default(), cfg)...)})
}

// checkNamedFiles reads what a server reads as it starts.
func checkNamedFiles(cfg config.Config, log *slog.Logger) error {
	var failures []error
	if cfg.TLS.CertificateFile != "" {
		_, err := loadCertificate(cfg.TLS, log)
		failures = append(failures, err)
	}
	for _, u := range cfg.Upstreams {
		failures = append(failures, checkUpstreamFiles(u))
	}
	return errors.Join(failures...)
}

func checkUpstreamFiles(u config.Upstream) error {
	loaded, err := u.Load()
	if err != nil {
		return err
	}
	client, err := upstream.New(loaded.Config)
	if err != nil {
		return fmt.Errorf("the upstream of %s: %w", u.Domain, err)
	}
	client.Close()
	return nil
}
