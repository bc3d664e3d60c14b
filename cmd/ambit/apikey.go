package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

func newAPIKeyCommand() *cobra.Command {
	return newNoun("apikey", "Manage the API keys of service users",
		newEntryVerb(apiclient.Account, "create NAME", "Make an account a service user, which removes its password, and print its key", createKey),
		newEntryVerb(apiclient.Account, "rotate NAME", "Replace a service user's key, and print the new one", rotateKey),
		newEntryVerb(apiclient.Account, "revoke NAME", "Remove the key; the account stays, with no credential", revokeKey))
}

// issuedKey prints as the key alone, so that it can go straight into a file.
type issuedKey struct {
	DN  string `json:"dn"`
	Key string `json:"key"`
}

func (k issuedKey) String() string { return k.Key }

// wantServiceUser guards against the one request that sets both passwords and keys doing the other of the two.
func wantServiceUser(in invocation, dn string, want bool, remedy string) error {
	account, err := in.Read(in.ctx, dn, "ambitServiceUser")
	switch {
	case err != nil || isTrue(account, "ambitServiceUser") == want:
		return err
	case want:
		return withHint(fmt.Errorf("%s is not a service user", dn), "%s", remedy)
	}
	return withHint(fmt.Errorf("%s is a service user", dn), "%s", remedy)
}

func createKey(in invocation, dn string) (fmt.Stringer, error) {
	if err := wantServiceUser(in, dn, false, "replace its key with ambit apikey rotate"); err != nil {
		return nil, err
	}
	switch err := in.Modify(in.ctx, dn, replacing("ambitServiceUser", "TRUE")); {
	case isWaiting(err):
		return nil, withHint(err, "%s is not a service user yet; after the approval, get its key with ambit apikey rotate", harmless(dn))
	case err != nil:
		return nil, err
	}
	switch key, err := rotateKey(in, dn); {
	case isWaiting(err):
		return key, fmt.Errorf("%s is now a service user, but its key needs approval: %w", dn, err)
	case err != nil:
		return nil, fmt.Errorf("%s is now a service user, but has no key until ambit apikey rotate succeeds: %w", dn, err)
	default:
		return key, nil
	}
}

func isWaiting(err error) bool { return errors.As(err, new(*api.WaitingError)) }

func rotateKey(in invocation, dn string) (fmt.Stringer, error) {
	if err := wantServiceUser(in, dn, true, "make it one with ambit apikey create"); err != nil {
		return nil, err
	}
	key, err := in.SetPassword(in.ctx, api.SetPassword{Account: &dn})
	if err == nil {
		in.cmd.PrintErrf("Keep this key of %s: it is not shown again.\n", harmless(dn))
	}
	return issuedKey{dn, key}, err
}

func revokeKey(in invocation, dn string) (fmt.Stringer, error) {
	if err := wantServiceUser(in, dn, true, "to keep a person out, use ambit user disable"); err != nil {
		return nil, err
	}
	return outcome{Done: "revoked the key of", DN: dn}, in.Modify(in.ctx, dn, replacing("ambitServiceUser", "FALSE"))
}
