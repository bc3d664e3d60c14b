package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/textfile"
)

const assignedTo = "ambitAssignedTo"

var authenticatorKind = apiclient.Kind{Noun: "authenticator", Filter: "(objectClass=ambitAuthenticator)", Naming: "ambitSerial"}

func newAuthenticatorCommand() *cobra.Command {
	noun := entryNoun{
		Kind: authenticatorKind, searched: []string{"ambitSerial"},
		columns: []entryColumn{plainColumn("SERIAL", "ambitSerial"), plainColumn("TYPE", "ambitTokenType"), plainColumn("ASSIGNED TO", assignedTo)},
	}
	cmd := newNoun("authenticator", "Manage one-time password tokens",
		newTokenImportCommand(), noun.listCommand(), noun.showCommand(),
		newEntryVerb(apiclient.Account, "offer ACCOUNT", "List the free authenticators that an account could get, nearest first", offerTokens),
		newEntryVerb(apiclient.Account, "assign ACCOUNT [NAME]", "Give an account an authenticator: the one named, or the nearest free one", assignToken),
		newEntryVerb(authenticatorKind, "unassign NAME", "Take an authenticator from its account", unassignToken),
		newEntryVerb(authenticatorKind, "resync NAME CODE NEXT-CODE", "Find an authenticator's position from two codes in a row", resyncToken),
		noun.moveCommand(), noun.deleteCommand())
	cmd.Long += " An authenticator's short name is its serial."
	return cmd
}

func newTokenImportCommand() *cobra.Command {
	cmd := newVerb("import FILE", "Import the tokens of a PSKC or CSV file", importTokens)
	cmd.Long = `Import the tokens of a PSKC (RFC 6030) or CSV file: all of them, or none.
A serial that exists, in any domain, is an error. A FILE of - is standard input.

A CSV row is serial,key,type,digits and then the counter (hotp) or the step (totp).
A header may name other columns, and the lists of Entra, Duo and Yubico are read as they are.`
	cmd.Example = "  ambit authenticator import --data DIR --into ou=sales,dc=emea --key-file transport.key tokens.xml"
	cmd.ValidArgsFunction = nil
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		switch given := cmd.Flags().Changed; {
		case !given("into"):
			return usagef("say where the tokens go: --into DOMAIN-OR-OU")
		case given("key-file") && given("passphrase-file"):
			return usagef("give --key-file or --passphrase-file, not both")
		case !slices.Contains([]string{"", "hotp", "totp"}, strings.ToLower(cmd.Flag("type").Value.String())):
			return usagef("--type is hotp or totp")
		}
		return nil
	}
	cmd.Flags().String("into", "", "put them in the domain or OU `NAME`")
	cmd.Flags().String("key-file", "", "read the pre-shared key, as hex digits, from `FILE`")
	cmd.Flags().String("passphrase-file", "", "read the passphrase from `FILE`")
	cmd.Flags().String("type", "", "`hotp` or totp, for the rows of a list that do not say")
	cmd.Flags().Int("digits", 6, "the length `N` of a code, for the rows of a list that do not say")
	return cmd
}

type tokensImported struct {
	api.TokensImported
	Into string `json:"into"`
}

func (r tokensImported) String() string {
	noun := "authenticators"
	if r.Imported == 1 {
		noun = "authenticator"
	}
	var b strings.Builder
	for _, note := range r.Notes {
		fmt.Fprintln(&b, harmless(note))
	}
	fmt.Fprintf(&b, "Imported %d %s into %s.", r.Imported, noun, harmless(r.Into))
	return b.String()
}

func importTokens(in invocation) (_ fmt.Stringer, err error) {
	req := api.TokenFile{Name: filepath.Base(in.args[0]), Type: strings.ToLower(in.text("type"))}
	if in.cmd.Flags().Changed("digits") { // a server of an earlier release refuses the field
		req.Digits, _ = in.cmd.Flags().GetInt("digits")
	}
	for flag, secret := range map[string]*string{"key-file": &req.Key, "passphrase-file": &req.Passphrase} {
		if path := in.text(flag); path != "" {
			if *secret, err = textfile.ReadSecret(path); err != nil {
				return nil, fmt.Errorf("--%s: %w", flag, err)
			}
		}
	}
	if req.Content, err = readTokenFile(in.cmd.InOrStdin(), in.args[0]); err != nil {
		return nil, err
	}
	if req.Into, err = in.Find(in.ctx, in.text("into"), apiclient.Domain, apiclient.OU); err != nil {
		return nil, err
	}
	result := tokensImported{Into: req.Into}
	err = in.Do(in.ctx, http.MethodPost, "/authenticators/import", req, &result.TokensImported)
	if err != nil && strings.Contains(err.Error(), "it is encrypted: give") {
		err = withHint(err, "use --key-file for a pre-shared key, and --passphrase-file for a passphrase")
	} else if err != nil && strings.Contains(err.Error(), tokenfile.ErrNoType.Error()) {
		err = withHint(err, "say which with --type hotp or --type totp")
	}
	return result, err
}

// readTokenFile gives base64. It reads one byte too many of a large file, which the server then refuses.
func readTokenFile(from io.Reader, path string) (string, error) {
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		from = file
	}
	data, err := io.ReadAll(io.LimitReader(from, tokenfile.MaxBytes+1))
	return base64.StdEncoding.EncodeToString(data), err
}

type freeTokens struct{ api.FreeTokens }

func (f freeTokens) String() string {
	rows := [][]string{{"DN"}}
	for _, dn := range f.Names {
		rows = append(rows, []string{dn})
	}
	return aligned(rows)
}

func (in invocation) freeTokens(account string) (free freeTokens, err error) {
	err = in.Get(in.ctx, "/authenticators/free", url.Values{"account": {account}}, &free.FreeTokens)
	return free, err
}

func offerTokens(in invocation, account string) (fmt.Stringer, error) { return in.freeTokens(account) }

func (in invocation) tokenFor(account string) (string, error) {
	if len(in.args) > 1 {
		return in.Find(in.ctx, in.args[1], authenticatorKind)
	}
	free, err := in.freeTokens(account)
	if err != nil {
		return "", err
	}
	if len(free.Names) == 0 {
		return "", withHint(errors.New("there is no free authenticator in your scope"), "add some with: ambit authenticator import")
	}
	return free.Names[0], nil
}

func assignToken(in invocation, account string) (fmt.Stringer, error) {
	token, err := in.tokenFor(account)
	if err != nil {
		return nil, err
	}
	// An add, unlike a replace, fails if somebody has got the token meanwhile.
	return outcome{Done: "assigned", DN: token}, in.Modify(in.ctx, token, api.Change{Op: "add", Attribute: assignedTo, Values: []string{account}})
}

func unassignToken(in invocation, dn string) (fmt.Stringer, error) {
	token, err := in.Read(in.ctx, dn, assignedTo)
	if err != nil {
		return nil, err
	}
	if token.Values(assignedTo) == nil {
		return nil, fmt.Errorf("%s is not assigned to an account that you can see", dn)
	}
	return outcome{Done: "unassigned", DN: dn}, in.Modify(in.ctx, dn, api.Change{Op: "delete", Attribute: assignedTo, Values: token.Values(assignedTo)})
}

func resyncToken(in invocation, dn string) (fmt.Stringer, error) {
	req := api.Resynchronise{DN: dn, First: in.args[1], Second: in.args[2]}
	return outcome{Done: "resynchronised", DN: dn}, in.Do(in.ctx, http.MethodPost, "/authenticators/resynchronise", req, nil)
}
