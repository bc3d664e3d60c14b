package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/textfile"
)

// addServerFlags adds the flags of every command that works on a running server.
func addServerFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.String("server", "http://"+config.Default().Listen.HTTP, "use the server at `URL`")
	flags.String("as", "", "act as the account `NAME`, under its rights")
	flags.String("password-file", "", "read that account's password from `FILE`, not from the terminal")
	flags.String("apikey-file", "", "read that service user's API key from `FILE`")
	flags.String("ca-file", "", "trust the certificates in the PEM `FILE`")
}

// isOnline reports whether the command is meant for a server. Flags decide
// before variables do, and naming an account never gives the owner's rights.
func isOnline(cmd *cobra.Command) (online bool, err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Value.String() == "" { // most likely an unset shell variable
			err = usagef("--%s is empty", f.Name)
		}
	})
	given := func(names ...string) bool { return slices.ContainsFunc(names, cmd.Flags().Changed) }
	set := func(name string) bool { return os.Getenv(config.Variable(name)) != "" }
	server, store := given("server", "as", "password-file", "apikey-file", "ca-file"), given("data", "config")
	switch {
	case err != nil:
		return false, err
	case server && store:
		return false, usagef("--data and --config work on the files, as their owner: they do not go with --server, --as or a credential")
	case server || store:
		return server, nil
	case set("server") || set("as"):
		return true, nil
	case set("data") || set("config"):
		return false, nil
	}
	return false, usagef("give --as NAME to use a running server, or --data DIR to work on the files")
}

// withClient runs work on a server or on a data directory, whichever was named.
func withClient(cmd *cobra.Command, work func(*apiclient.Client) error) error {
	online, err := isOnline(cmd)
	switch {
	case err != nil:
		return err
	case online:
		return withServer(cmd, work)
	}
	return explainFailure(withOwnServer(cmd, work))
}

// withServer signs in, runs work and logs off.
func withServer(cmd *cobra.Command, work func(*apiclient.Client) error) error {
	client, name, err := reachServer(cmd)
	if err != nil {
		return err
	}
	if err = signIn(cmd, client, name); err == nil {
		err = work(client)
	}
	if err := client.Close(cmd.Context()); err != nil {
		cmd.PrintErrln("ambit: warning: could not log off:", err)
	}
	return explainFailure(err)
}

func reachServer(cmd *cobra.Command) (client *apiclient.Client, account string, err error) {
	account = flagOrVariable(cmd, "as")
	if account == "" {
		return nil, "", usagef("say whom to act as: give --as NAME, such as --as admin@master, or set AMBIT_AS")
	}
	var roots *x509.CertPool
	if file := flagOrVariable(cmd, "ca-file"); file != "" {
		text, err := textfile.Read(file)
		if err != nil {
			return nil, "", fmt.Errorf("reading the certificates: %w", err)
		}
		roots = x509.NewCertPool()
		if !roots.AppendCertsFromPEM(text) {
			return nil, "", fmt.Errorf("%s holds no PEM certificate", file)
		}
	}
	if client, err = apiclient.New(flagOrVariable(cmd, "server"), roots); err != nil {
		return nil, "", usageError{err}
	}
	return client, account, nil
}

func signIn(cmd *cobra.Command, client *apiclient.Client, name string) error {
	keyFile, given := flagOrVariable(cmd, "apikey-file"), cmd.Flags().Changed
	if keyFile != "" && flagOrVariable(cmd, "password-file") != "" && given("apikey-file") == given("password-file") {
		return usagef("give a password file or an API key file, not both")
	}
	if keyFile != "" && !given("password-file") {
		key, err := textfile.ReadSecret(keyFile)
		if err != nil {
			return fmt.Errorf("reading the API key: %w", err)
		}
		client.UseKey(name, strings.TrimSpace(key))
		return nil
	}
	password, err := ownPassword(cmd, name)
	if err != nil {
		return err
	}
	if err := client.Logon(cmd.Context(), name, password); err != nil {
		return fmt.Errorf("logging on as %s: %w", name, err)
	}
	return nil
}

// explainFailure adds the rule that refused, or the likely remedy.
func explainFailure(err error) error {
	refusal, refused := errors.AsType[*api.Error](err)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return withHint(err, "is the server running? Name it with --server URL, or work on the files with --data DIR")
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return withHint(err, "use a name that the certificate holds, and give its issuer with --ca-file; a self-signed one is DATA/tls/cert.pem")
	case !refused:
		return err
	case refusal.Reason == string(directory.MustChangePassword) || refusal.Reason == string(directory.PasswordExpired):
		return withHint(err, "choose a new one with: ambit user password --as NAME")
	case refusal.Rule != "":
		return fmt.Errorf("%w (rule: %s)", err, refusal.Rule)
	}
	return err
}
