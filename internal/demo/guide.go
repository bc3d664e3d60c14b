package demo

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"text/tabwriter"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
)

const everyone = "(objectClass=person)"

// Server says how clients reach the demo.
type Server struct {
	URL     string // of LDAP
	CAFile  string // to trust for an ldaps URL; empty for none
	Console string // its URL; empty for none
}

// Guide returns commands to try. All else in it is a comment, so any part can be pasted into a shell.
func (o *Organisation) Guide(ctx context.Context, server Server) (string, error) {
	var b strings.Builder
	fmt.Fprintf(&b, "\n# The Ambit demo is at %s. Ctrl-C stops it and removes its data.\n", server.URL)
	fmt.Fprintf(&b, "# Every person has the password %s. Below %s are, among others:\n#\n", Password, Suffix)
	listAccounts(&b)
	if err := o.showLDAP(ctx, &b, server); err != nil {
		return "", err
	}
	if server.Console != "" {
		fmt.Fprintf(&b, "\n# The console is at %s\n", server.Console)
		fmt.Fprintf(&b, "# Log on as admin@master, dana@emea or helen@emea, with the password %s.\n", Password)
	}
	return b.String() + "\n", nil
}

func (o *Organisation) showLDAP(ctx context.Context, b *strings.Builder, server Server) error {
	b.WriteString("\n# Three administrators run one search and get three answers. Paste these into another terminal.\n")
	for _, a := range []account{grace, dana, helen} {
		seen, err := o.seenBy(ctx, a)
		if err != nil {
			return fmt.Errorf("searching as %s: %w", a.uid, err)
		}
		fmt.Fprintf(b, "\n# %s, %s, sees %d accounts:\n#   %s\n", a.uid, a.about, len(seen), strings.Join(seen, " "))
		fmt.Fprintf(b, "%s -LLL -b %s '%s' uid\n", server.command("ldapsearch", a, Password), Suffix, everyone)
	}

	fmt.Fprintf(b, "\n# %s may change %s, who is in her OU. Anyone outside it does not exist for her.\n", helen.uid, omar.uid)
	fmt.Fprintf(b, `printf '%%s\n' 'dn: %s' 'changetype: modify' 'replace: title' 'title: Sales manager' | %s`+"\n",
		omar.dn(), server.command("ldapmodify", helen, Password))

	fmt.Fprintf(b, "\n# %s binds with its API key.\n%s\n", wiki.uid, server.command("ldapwhoami", wiki, o.key))
	return nil
}

func listAccounts(b *strings.Builder) {
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "#   uid=admin,%s\ttop level\tthe first administrator\n", master)
	for _, a := range accounts {
		switch {
		case a.privileges != nil:
			fmt.Fprintf(table, "#   %s\tlevel %d\t%s\n", a.path(), a.level, a.about)
		case a.about != "":
			fmt.Fprintf(table, "#   %s\t\t%s\n", a.path(), a.about)
		}
	}
	table.Flush()
}

// seenBy binds as a and runs the guide's search.
func (o *Organisation) seenBy(ctx context.Context, a account) (uids []string, err error) {
	people, err := filter.Parse(everyone)
	if err != nil {
		return nil, err
	}
	origin := directory.Origin{Address: netip.IPv6Loopback(), Protocol: "ldap"}
	caller, err := o.directory.Bind(ctx, directory.BindRequest{Name: a.dn(), Password: Password, Origin: origin})
	if err != nil {
		return nil, err
	}
	defer caller.Close()
	search := directory.SearchRequest{Base: Suffix, Scope: directory.ScopeSubtree, Filter: people, Attributes: []string{"uid"}}
	_, err = o.directory.Search(ctx, caller, search, func(e *directory.Entry) error {
		for _, uid := range e.Attributes {
			uids = append(uids, uid.Values...)
		}
		return nil
	})
	slices.Sort(uids)
	return uids, err
}

// command returns the start of an ldap-utils command that binds as a.
func (s Server) command(tool string, a account, password string) string {
	if s.CAFile != "" {
		tool = "LDAPTLS_CACERT=" + quote(s.CAFile) + " " + tool
	}
	return fmt.Sprintf("%s -x -H %s -D %s -w %s", tool, quote(s.URL), a.dn(), password)
}

// quote makes text one word for a shell.
func quote(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/:._-"
	if strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
